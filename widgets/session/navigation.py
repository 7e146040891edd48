"""All the page's views, in the order of its navigation: the library's, and those that are text alone."""

from nrcal.views import table
from nrcal.views.table import View

from ..display import reading

VIEWS = {
    "overview": table.VIEWS["overview"],
    "beams": table.VIEWS["beams"],
    "pilots": table.VIEWS["pilots"],
    "lessons": View("Lessons", "Lessons", reading.lessons),
    **table.VIEWS,
    "glossary": View("Glossary", "Glossary", reading.glossary),
}
