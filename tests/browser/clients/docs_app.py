"""Runs the form without JavaScript exactly as docs/integrating.md prints it."""

import os
import re
from pathlib import Path

from loopback import require_loopback, serve

page = (Path(__file__).parents[3] / "docs/integrating.md").read_text()
section = page.split("## Without JavaScript")[1]
example = {"__name__": "example"}
exec(re.search(r"```python\n(.*?)```", section, re.DOTALL)[1], example)  # noqa: S102
example.update(STOCKADE=os.environ["SERVICE_URL"])
example.update(SITEKEY=os.environ["SITEKEY"], SECRET=os.environ["SECRET"])
require_loopback(example["STOCKADE"])
serve(example["app"])
