import base64
from html.parser import HTMLParser

import pytest

import grover_qiskit as gq
from grover_qiskit.records import rate

HOSTILE = "<img src=x onerror=alert(1)>\"'&amp; {{ 7*7 }} $x$"


class Page(HTMLParser):
    """A report's elements, and the text in each kind of them."""

    def __init__(self, path):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        if data.strip() and self.elements:
            self.texts.append((self.elements[-1][0], data.strip()))

    def text(self, tag):
        return [text for name, text in self.texts if name == tag]

    @property
    def rows(self):
        return dict(zip(self.text("dt"), self.text("dd"), strict=True))

    @property
    def images(self):
        return [attrs for tag, attrs in self.elements if tag == "img"]


@pytest.fixture
def report(tmp_path):
    def write(records, **options):
        gq.write_report(records, tmp_path / "report.html", **options)
        return Page(tmp_path / "report.html")

    return write


def test_a_result_page_has_verdict_costs_settings_versions_and_loads_nothing(report, noisy_result):
    page = report(noisy_result)

    assert dict(noisy_result.summary())["verdict"] in page.text("p")
    assert page.rows["measured"].startswith(f"{noisy_result.success_rate:.1%}")
    assert page.rows["depth"] == str(noisy_result.cost.depth)
    assert (page.rows["shots"], page.rows["seed"]) == ("200", "1")
    assert page.rows["qiskit"] == noisy_result.versions["qiskit"]
    assert any("noise model are simulated" in text for text in page.text("p"))
    assert len(page.images) == 2
    for image in page.images:
        head, content = image["src"].split(",")
        assert head == "data:image/png;base64" and image["alt"]
        assert base64.b64decode(content).startswith(b"\x89PNG")
    assert not {"script", "link", "iframe", "a"} & {tag for tag, _ in page.elements}


def test_a_sweep_page_lists_every_point_and_the_decay(report, two_curves):
    page = report(two_curves)

    for curve in two_curves.curves:
        assert {rate(point.success_rate) for point in curve.points} <= set(page.text("td"))
    assert any(f"{two_curves.curves[1].decay:.4f} ±" in text for text in page.text("p"))
    assert any(text.startswith("14 runs: ") for text in page.text("p"))
    assert "two-qubit gates" in page.text("th")


def test_records_files_and_folders_of_every_kind_share_a_page(report, tmp_path):
    problem = gq.MarkedStates(["101"])
    gq.sweep(problem, iterations=range(2), seed=1, output=tmp_path / "folder")
    gq.count(problem, seed=1).save(tmp_path / "count.json")
    found = gq.search(problem, seed=1)
    best = gq.minimize("x + 2", variables={"x": 2}, maximize=True, seed=1)

    page = report(iter([tmp_path / "folder", str(tmp_path / "count.json"), found, best]))

    assert [text.split(":")[0] for text in page.text("a")] == [
        "Sweep",
        "Count",
        "Search",
        "Maximum",
    ]
    assert {"Sweep, from folder", "Answer: 101", "Maximum: 5 at x=3"} <= set(page.text("p"))
    assert "Answer: 1 solution" in page.text("p") and page.rows["95% interval"] == "1 to 1"
    assert not any(str(tmp_path) in text for _, text in page.texts)


def test_hostile_titles_descriptions_and_file_names_stay_text(report, noisy_result, tmp_path):
    path = tmp_path / "&lt; {{ 7 }} 'a'.json"
    noisy_result.model_copy(update={"description": HOSTILE, "backend": HOSTILE}).save(path)

    page = report(path, title=f"</title>{HOSTILE}\udcff")

    assert page.text("h1") == page.text("title") == [f"</title>{HOSTILE}\\udcff"]
    assert page.rows["problem"] == HOSTILE
    assert f"Run, from {path.name}" in page.text("p")
    assert f"There is no snapshot of {HOSTILE} to draw the layout on." in page.text("p")
    assert [set(image) for image in page.images] == [{"src", "alt"}]


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([], "at least one result"),
        ({"101": 5}, "got dict"),
        (None, "got NoneType"),
        (gq.estimate_resources(num_qubits=4), "got Resources"),
        ("missing.json", "Cannot read missing.json"),
    ],
)
def test_what_is_no_result_is_refused_and_nothing_is_written(tmp_path, records, message):
    with pytest.raises(gq.InputError, match=message):
        gq.write_report(records, tmp_path / "report.html")
    assert not (tmp_path / "report.html").exists()


def test_a_report_cannot_replace_a_saved_result(noisy_result, tmp_path):
    path = tmp_path / "result.json"
    noisy_result.save(path)

    with pytest.raises(gq.InputError, match=r"must end in \.html"):
        gq.write_report(path, path)
    assert gq.load(path) == noisy_result
