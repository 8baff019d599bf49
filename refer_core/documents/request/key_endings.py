"""The end of a key that pandoc's Markdown cuts off, as it cuts `+:x` off `[@AB+:x]`."""

import re

#: Matches as much after a key as may be the rest of it. A comma or a brace starts a locator.
REST_OF_KEY = re.compile(r"[^\w\s,;{}()\[\]][^\s,;{}\[\]]{0,200}[\w+]|\+")
