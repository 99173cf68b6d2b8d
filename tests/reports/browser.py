"""The HTML report in a real Chromium."""

import json
import os

from selenium import webdriver
from selenium.common.exceptions import TimeoutException
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait
from support.tools import find_tool

_HOW = "the HTML report's browser tests need Chromium and its driver (Debian: chromium, chromium-driver)"
_FLAGS = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
)


def start_chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = find_tool("chromium", "chromium-browser", "google-chrome", how=_HOW)
    for flag in (*_FLAGS.split(), "disable-sync", "disable-dev-shm-usage", "window-size=1280,900"):
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # it does not start as root otherwise
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # With the driver named, selenium downloads nothing.
    return webdriver.Chrome(options, webdriver.ChromeService(find_tool("chromedriver", how=_HOW)))


class Page:
    def __init__(self, driver, file):
        self.driver = driver
        self._file = file

    def open(self, html, fragment=""):
        self._file.write_text(html, encoding="utf-8")
        self.driver.get("about:blank")
        self.driver.get_log("performance")  # drops the requests of the browser's start page
        self.driver.get(self._file.as_uri() + fragment)

    def texts(self, selector):
        """Of the elements that are displayed, with their spaces evened out."""
        script = """return [...document.querySelectorAll(arguments[0])]
            .filter((node) => node.checkVisibility()).map((node) => node.innerText || node.textContent)"""
        return [" ".join(text.split()) for text in self.driver.execute_script(script, selector)]

    def expect(self, selector, wanted):
        """Wait until the texts are these."""
        try:
            WebDriverWait(self.driver, 20, 0.02).until(lambda _: self.texts(selector) == wanted)
        except TimeoutException:
            raise AssertionError(f"{selector} shows {self.texts(selector)}, not {wanted}") from None

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def choose(self, selector, value):
        Select(self.find(selector)).select_by_value(value)

    def press(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def emulate(self, command, **settings):
        self.driver.execute_cdp_cmd(f"Emulation.{command}", settings)

    def complaints(self):
        """What the console said, and whatever the page asked for besides itself."""
        events = (json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance"))
        sent = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
        urls = [request["request"]["url"] for request in sent]
        others = [url for url in urls if not url.startswith((self._file.as_uri(), "data:"))]
        return [entry["message"] for entry in self.driver.get_log("browser")] + others
