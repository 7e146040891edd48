"""The HTML that every host starts from: its controls, scripts and empty plots."""
