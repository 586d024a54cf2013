"""Opens a comparison's page in Chromium, and holds what is drawn against its JSON report.

Usage: browser.py PAGE REPORT. Values are read off the screen, by the positions of the ticks.
"""

import json
import math
import shutil
import sys
from pathlib import Path
from statistics import mean

from playwright.sync_api import sync_playwright

READ = """() => [...document.querySelectorAll('figure')].map(figure => {
    const box = element => element.getBoundingClientRect();
    const all = (selector, within = figure) => [...within.querySelectorAll(selector)];
    const ticks = (axis, at) => all(`g.${axis}`).map(tick => [tick.textContent, at(box(tick.firstChild))]);
    const onScreen = shape => [...shape.points].map(point => point.matrixTransform(shape.getScreenCTM()));
    const frame = box(figure.querySelector('.plot'));
    return {
        section: figure.closest('section').querySelector('h2').textContent,
        name: figure.dataset.figure,
        titles: all('.x-title, .y-title').map(title => title.textContent),
        x: ticks('x', at => at.left + at.width / 2),
        y: ticks('y', at => at.top + at.height / 2),
        legend: all('.legend li').map(item => item.textContent),
        clipped: all('.plot text').map(box).some(at => at.left < frame.left || at.right > frame.right || at.bottom > frame.bottom),
        smallest: Math.min(...all('.plot text').map(text => 13 * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b))),
        series: all('[data-series]').map(series => ({
            name: series.dataset.series,
            points: all('polyline', series).flatMap(onScreen).map(at => [at.x, at.y]),
            marks: all('.mark', series).map(box).map(at => [at.left + at.width / 2, at.top + at.height / 2]),
            bar: all('rect', series).map(box).flatMap(at => [at.left, at.right]),
            written: series.querySelector('.value')?.textContent,
        })),
    };
})"""

spec = lambda run: run["partition"]["spec"]
parts = lambda run: run["partition"]["parts"]
copies = lambda run: run["partition"]["replication_factor"]
saved = lambda run: run["state_reduction_percent"]
seconds = lambda run: run["seconds"]["total"]
edges = lambda run: run["input"]["edges"]

BARS = {
    "state-reduction": saved,
    "largest-state": lambda run: run["state"]["max_entries"],
    "edge-cut": lambda run: 100 * run["partition"]["edge_cut"],
    "messages": lambda run: run["rounds"]["messages"] / run["rounds"]["count"],
}
CURVES = {
    "state-by-k": (parts, saved),
    "replication-by-k": (parts, copies),
    "time-by-k": (parts, seconds),
    "replication-by-window": (lambda run: 100 * run["case"]["window_edges"] / edges(run), copies),
    "replication-by-time": (seconds, copies),
    "replication-by-memory": (lambda run: run["peak_memory_bytes"] / 1e6, copies),
    "state-by-size": (edges, saved),
    "time-by-size": (edges, seconds),
}
ALWAYS = {"state-reduction", "loads", "convergence"} | {f"replication-by-{x}" for x in ["k", "window", "time", "memory"]}


def grouped(runs, key):
    return {value: [run for run in runs if key(run) == value] for value in map(key, runs)}


def number(text):
    return float(text.replace(",", "").replace("%", "").replace("k", "e3").replace("M", "e6").replace("G", "e9"))


def scale(ticks, is_logarithmic=False):
    """From a value to its place on the screen."""
    bend = math.log if is_logarithmic else float
    (first, start), (last, end) = [(bend(number(text)), at) for text, at in (ticks[0], ticks[-1])]
    place = lambda value: start + (end - start) * (bend(value) - first) / ((last - first) or 1)
    assert all(abs(place(number(text)) - at) < 1 for text, at in ticks), ticks
    return place


def profile(name, run):
    if name == "loads":
        loads = sorted(run["partition"]["loads"], reverse=True)
        return [(rank, load / mean(loads)) for rank, load in enumerate(loads, 1)]
    shares = run["state"]["convergence"]
    return [(100 * merges / len(shares), 100 * share) for merges, share in enumerate(shares, 1)]


def check_figure(figure, runs):
    name = figure["name"]
    if not name.endswith("-by-k"):
        runs = [run for run in runs if parts(run) == max(map(parts, runs))]
    runs = [run for run in runs if name != "edge-cut" or "edge_cut" in run["partition"]]
    runs = [run for run in runs if not name.endswith("window") or spec(run) != "hash"]
    expected = grouped(runs, (lambda run: run["case"]["family"]) if name.endswith("window") else spec)
    assert [series["name"] for series in figure["series"]] == list(expected), name
    assert len(figure["titles"]) == (1 if name in BARS else 2) and all(figure["titles"]), name
    assert not figure["clipped"] and figure["smallest"] >= 10, name
    x = scale(figure["x"], name.endswith("-by-k"))
    for series, runs in zip(figure["series"], expected.values()):
        if name in BARS:
            value = mean(map(BARS[name], runs))
            assert math.dist(series["bar"], sorted([x(0), x(value)])) < 1, (name, series)
            assert abs(number(series["written"]) - value) <= (0.051 if "%" in series["written"] else 0.51), (name, series)
            continue
        if name in CURVES:
            cases = grouped(runs, lambda run: (spec(run), parts(run), run["case"]["graph"])).values()
            points = sorted([mean(map(axis, case)) for axis in CURVES[name]] for case in cases)
        else:
            points = profile(name, runs[0])
        y = scale(figure["y"])
        places = [(x(across), y(up)) for across, up in points]
        drawn = series["points"]
        assert len(drawn) == len(places) or 128 <= len(drawn) < len(places), (name, series)
        assert all(any(math.dist(at, place) < 1 for place in places) for at in drawn + series["marks"]), (name, series)
        needed = places if len(drawn) == len(places) else [places[0], places[-1]]
        assert all(any(math.dist(at, place) < 1 for at in drawn) for place in needed), (name, series)
        assert figure["legend"] == list(expected), name


def check_text(page, report):
    runs = report["runs"]
    case = lambda run: (run["case"]["graph"], run["case"]["order"], run["partition"]["seed"], parts(run))
    size = lambda run: math.sqrt(run["state"]["mean_entries"] * run["state"]["max_entries"])
    hashed = {case(run): size(run) for run in runs if spec(run) == "hash"}
    best = min(grouped(runs, spec).values(), key=lambda own: mean(size(run) / hashed[case(run)] for run in own))
    at_largest = mean(saved(run) for run in best if parts(run) == max(map(parts, runs)))
    heading = " ".join(page.inner_text("h1").split())
    assert report["advice"].startswith(heading) and heading.startswith(f"Use {spec(best[0])}:"), heading
    assert f"{at_largest:.1f}%" in heading, heading

    rows = page.eval_on_selector_all("tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))")
    assert len(rows) == len(runs) + 1
    for row, run in zip(rows[1:], runs):
        cells = dict(zip(rows[0], row))
        found = [cells[title] for title in ["k", "partitioner", "replication", "state reduction", "seconds"]]
        assert found == [str(parts(run)), spec(run), f"{copies(run):.3f}", f"{saved(run):.1f}%", f"{seconds(run):.2f}"], row
    assert page.locator(".skipped").count() == len(report["skipped"])
    assert page.locator("img, script").count() == 0


def main(path, report):
    sections = grouped(report["runs"], lambda run: "{graph}, in {order} order".format(**run["case"]))
    overviews = grouped(report["runs"], lambda run: "All graphs, in {order} order".format(**run["case"]))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium") or shutil.which("chromium-browser"))
        page, requests = browser.new_context(offline=True).new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        check_text(page, report)
        # 718 pixels is A4 within its margins.
        for width, media in [(1400, "screen"), (375, "screen"), (718, "print")]:
            page.set_viewport_size({"width": width, "height": 900})
            page.emulate_media(media=media)
            assert page.evaluate("document.documentElement.scrollWidth") <= width, (width, media)
            figures = page.evaluate(READ)
            for section in sections:
                assert ALWAYS <= {figure["name"] for figure in figures if figure["section"] == section}, section
            for figure in figures:
                check_figure(figure, (sections | overviews)[figure["section"]])
        assert requests == [path.as_uri()], requests


main(Path(sys.argv[1]).resolve(), json.loads(Path(sys.argv[2]).read_text()))
