"""``make reproduce``: the tables of docs/results.md, and those in other pages."""
