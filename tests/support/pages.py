"""Reading a report as a test needs to."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree


class ReadPage(HTMLParser):
    """`sections` has the text under each heading, and `drawn` the words in the pictures there."""

    def __init__(self, path):
        super().__init__()
        self.path, self.source = path, path.read_text(encoding="utf-8")
        self.tags, self.addresses, self.tables, self.drawn = set(), [], [], {}
        self.sections, self._title, self._inside = {"": ""}, "", None
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        found, self._inside = dict(attributes), tag
        self.tags.add(tag)
        self.addresses += [found[name] for name in ("src", "srcset", "href") if name in found]
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("th", "td"):
            self.tables[-1][-1].append("")
        elif tag == "img":
            svg = ElementTree.fromstring(base64.b64decode(found["src"].partition(",")[2]))
            words = [text.text for text in svg.iter("{http://www.w3.org/2000/svg}text")]
            self.drawn.setdefault(self._title, []).extend(words)

    def handle_endtag(self, tag):
        self._inside = None

    def handle_data(self, text):
        if self._inside == "h2":
            self._title, self.sections[text] = text, ""
        elif self._inside != "style":
            self.sections[self._title] += text
        if self._inside in ("th", "td"):
            self.tables[-1][-1][-1] += text

    @property
    def verdict(self):
        return self.sections[""]

    def table(self, corner):
        """The rows below the header that begins with `corner`."""
        return next(rows[1:] for rows in self.tables if rows[0][0].startswith(corner))
