"""Playwright's `expect`, imported late so that tests with no browser run where it is missing."""


def expect(subject):
    from playwright.sync_api import expect

    return expect(subject)
