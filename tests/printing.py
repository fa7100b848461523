"""A report as a printer would have it."""

import io

from pypdf import PdfReader


def printed(browser, report, paper):
    """Return the text of each page."""
    page = browser.new_page()
    page.set_content(report)
    pages = PdfReader(io.BytesIO(page.pdf(format=paper))).pages
    page.close()
    return [" ".join(each.extract_text().split()) for each in pages]
