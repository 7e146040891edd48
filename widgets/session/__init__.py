"""One visitor's state, and how the page's messages change it."""
