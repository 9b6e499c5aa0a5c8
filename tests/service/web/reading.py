"""Reading a page as a user would, and calibrations to put on it."""

import json
from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

from benchmarks.simulated import simulate_calibrations
from rdif import Calibration
from rdif.formats.examples import EXAMPLES

ECDI_FILES = sorted((EXAMPLES / "mics-ecdi").glob("*.json"))
_VOID = {"br", "meta", "link", "input", "img"}


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attributes):
        self.tree.start(tag, {name: value or "" for name, value in attributes})
        if tag in _VOID:
            self.tree.end(tag)

    def handle_endtag(self, tag):
        assert self.tree.end(tag).tag == tag, f"</{tag}> closes another element"

    def handle_data(self, data):
        self.tree.data(data)


def text_of(element):
    return " ".join("".join(element.itertext()).split())


class Page:
    def __init__(self, html):
        parser = _Parser()
        parser.feed(html)
        self.root = parser.tree.close()
        self.text = text_of(self.root.find("body"))

    def all(self, path):
        return self.root.findall(f".//{path}")

    def part(self, id):
        return self.root.find(f".//*[@id='{id}']")

    def rows(self, label):
        return [list(map(text_of, row)) for row in self.all(f"div[@aria-label='{label}']/table/tbody/tr")]

    def links(self):
        return {link.get("href") for link in self.all("a")}

    def link(self, text):
        return next(link.get("href") for link in self.all("a") if text_of(link) == text)

    def tips(self, id):
        return [tip.text for tip in self.part(id).findall(".//rect/title")]

    def alert(self):
        [alert] = self.all("*[@role='alert']")
        return text_of(alert)


def read(response, status=200):
    assert response.status_code == status, response.text
    return Page(response.text)


def visit(api, path, **query):
    return read(api.get(path, params=query or None))


def crawl(api, start="/"):
    """Every page that links lead to, but for the endless variants of filtered lists. No link may be broken."""
    pages, waiting, seen = {}, [start], {start, "/docs"}
    while waiting:
        address = waiting.pop()
        response = api.get(address)
        assert response.status_code == 200, (address, response.text)
        if response.headers["content-type"].startswith("text/html"):
            page = pages[address] = Page(response.text)
            ids = {f"#{element.get('id')}" for element in page.all("*[@id]")}
            assert {link for link in page.links() if link.startswith("#")} <= ids, address
            for link in sorted({link.partition("#")[0] for link in page.links()} - {""}):
                path, _, query = link.partition("?")
                kind = link if path.endswith(("/item", "/group")) else (path, bool(query)) if query else link
                if kind not in seen:
                    seen.add(kind)
                    waiting.append(link)
    return pages


def documents(groups, items=6, dif_share=0.0):
    return [json.loads(each.to_json()) for each in simulate_calibrations(groups, items, dif_share=dif_share)]


def shifted(groups, items=6):
    """With no DIF, but that item03 is much harder in G002."""
    found = documents(groups, items)
    found[1]["items"][2]["intercepts"][0] -= 2
    return found


def calibrations(found):
    return [Calibration.from_dict(each) for each in found]


def rename_item(document, old, new):
    next(item for item in document["items"] if item["id"] == old)["id"] = new
    names = document["covariance"]["parameters"]
    names[:] = [name.replace(f"{old}.", f"{new}.") for name in names]


def as_files(paths):
    return [("files", (path.name, path.read_bytes())) for path in paths]


def fields_of(form):
    """What a browser sends for a form in which nothing was changed."""
    sent = {}
    for control in form.iter():
        name, options = control.get("name"), control.findall("option")
        if not name or control.tag == "button":
            continue
        if control.get("type") in ("checkbox", "radio"):
            if "checked" in control.attrib:
                sent.setdefault(name, []).append(control.get("value", "on"))
        elif options:
            chosen = next((each for each in options if "selected" in each.attrib), options[0])
            sent[name] = chosen.get("value", chosen.text)
        else:
            sent[name] = control.get("value", control.text or "")
    return sent


def send(api, form, **changes):
    return api.post(form.get("action"), data=fields_of(form) | changes)
