"""The page's own scripts in a real browser: mark, save, rerun; and the index."""

import os
import re
import shutil
import time
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.keys import Keys

from tests.helpers import BROWSER_FLAGS


@pytest.fixture(scope="module")
def browser():
    program, driver = map(shutil.which, ("chromium", "chromedriver"))
    if not (program and driver):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in BROWSER_FLAGS:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, Service(driver)) as running:
        yield running


class Reader:
    def __init__(self, browser, name):
        self.browser = browser
        download = {"behavior": "allow", "downloadPath": os.getcwd()}
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", download)
        browser.get(Path(name).resolve().as_uri())

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def press(self, *keys):
        self.browser.execute_script("document.activeElement.blur()")
        ActionChains(self.browser).send_keys(*keys).perform()

    def type(self, end, text):
        self.find(f"[name={end}]").send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.TAB)

    @property
    def burden(self):
        return float(re.search(r"marks: ([\d.]+)%", self.find(".now").text)[1])

    def save(self):
        self.find("[data-do=save]").click()
        for _ in range(1200):
            if saved := list(Path().glob("*-review.csv")):
                assert not self.browser.get_log("browser")
                return saved[0].rename("seen.csv").read_text()
            time.sleep(0.05)
        raise AssertionError("nothing was saved")


def test_mark_save_and_rerun(sh, browser):
    sh("afsim -r sim -t 40:0 --seed 1 --ecg; afreport sim --html page.html")
    (before,) = sh.json("afreport sim --json")["records"]
    reader = Reader(browser, "page.html")
    assert reader.burden == round(before["burden_percent"], 2) and before["episode_count"] > 2
    reader.press("n", "u")
    ActionChains(browser).drag_and_drop_by_offset(reader.find(".near"), 40, 0).perform()
    reader.find("[data-end=start][data-by='1']").click()
    reader.find("[data-do=add]").click()
    reader.type("start", "0:10")
    reader.type("stop", "25,5")
    marked = reader.burden
    browser.refresh()
    assert reader.burden == marked != round(before["burden_percent"], 2)
    table = reader.save()
    assert "10,25.5,AFIB,sim,rr-" in table and ",UNK," in table and ",N," in table
    (after,) = sh.json("afreport sim --review seen.csv --json")["records"]
    assert round(after["burden_percent"], 2) == marked

    sh("afreport sim --review seen.csv --html again.html")
    again = Reader(browser, "again.html")
    assert again.burden == marked and "What a person changed" in again.find("body").text
    assert again.save() == table
    sh("afsim -r sim -t 40:0 --seed 2")
    sh.refuses("afreport sim --review seen.csv", 2, "another recording")
    sh.refuses("afdetect -r sim --review seen.csv", 2, "another recording")


def test_an_ecg_is_known_under_any_name(sh, browser, shared):
    name = '=1+1,<i>"x'
    shutil.copy(shared / "inputs/apple-en.csv", f"{name}.csv")
    sh("afreport =* --html page.html; mv =* renamed.csv")
    reader = Reader(browser, "page.html")
    reader.press("+")
    assert reader.burden > 95 and ',"\'=1+1,<i>""x",ecg-' in reader.save()
    assert sh("afreport renamed.csv --review seen.csv").startswith("AF found")
    shutil.copy(shared / "hospital/muse.xml", f"{name}.xml")
    sh.refuses("afreport =* --review seen.csv", 2, "another recording")


def test_no_other_script_runs_and_no_table_is_cut_off(sh, sim, browser):
    page = sh("afreport sim --html -")
    Path("page.html").write_text(page + "<script>document.title = 'run'</script>")
    narrow = {"width": 340, "height": 700, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", narrow)
    assert Reader(browser, "page.html").find("#review").is_displayed()
    overhang = browser.execute_script(
        "return Math.max(...[...document.querySelectorAll('html, .table')]"
        ".map(one => one.scrollWidth - one.clientWidth))"
    )
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert browser.title == "AF report: sim" and overhang == 0
    assert "Content Security Policy" in browser.get_log("browser")[0]["message"]


def test_the_index_sorts_and_puts_first_what_needs_a_look(sh, browser):
    for name, rr, count in (("a", 800, 900), ("b", 430, 200), ("c", 1000, 9), ("d", 1000, 100)):
        Path(f"{name}.txt").write_text(
            "RR (ms)\n" + f"{rr}\n{rr + 4}\n{rr - 3}\n{rr + 1}\n" * count
        )
    Path("e.txt").write_text("none")
    sh("afreport ?.txt --html all.html", status=2)
    reader = Reader(browser, "all.html")

    def names():
        return "".join(line[0] for line in reader.find("tbody").text.splitlines() if line[1] == " ")

    assert names() == "ebacd" and "fast and regular" in reader.find("tbody").text
    for expected in ("cbdae", "adbce"):
        browser.find_element("xpath", "//th[.='Length']").click()
        assert names() == expected
    reader.find("#find input").send_keys("FAST")
    assert names() == "b"
