"""`explore`: the designs that a spec's [search] spans, each checked, and the front among them."""
