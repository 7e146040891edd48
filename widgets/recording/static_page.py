"""The page's template, filled for recorded frames."""

from typing import Any

from ..state.state import State
from ..template.controls import page_template, template_variables
from ..template.scripts import bokeh_script, inline, joined_script


def static_page(title: str, catalogue: dict[str, Any], bokeh_url: str = "") -> bytes:
    """`catalogue` is the `Catalogue` of assets/scripts/sources/recording.js. Without a URL, Bokeh is in the page."""
    live = catalogue.get("live")
    variables = template_variables(State(view="overview" if live else "lessons"))
    if not live:
        variables["view_groups"] = {"Lessons": ["lessons"], "Glossary": ["glossary"]}
    variables |= {
        "title": title,
        "catalogue": catalogue,
        "live": live,
        "first_lesson": catalogue.get("first_lesson"),
        "page_script": inline(joined_script("live.js" if live else "recorded.js")),
        "bokeh_url": bokeh_url,
        "bokeh_text": "" if bokeh_url else inline(bokeh_script("bokeh.min.js").decode()),
    }
    return page_template().render(variables).encode()
