"""The guided lessons: their files, their steps and the words that they may use."""
