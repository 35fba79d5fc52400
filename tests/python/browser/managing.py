"""Uploads, confirmations, refused forms, lists and versions. Usage: managing.py URL ADMIN_TOKEN"""

import io
import sys
import zipfile
from pathlib import Path

from axe import check_accessibility
from chromium import browsing, check_layout, expect, press, sign_in

url, token = sys.argv[1:]
examples = Path(__file__).parents[3] / "examples"


def archive(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as zipped:
        for name, content in files.items():
            zipped.writestr(name, content)
    return {"name": "all.zip", "mimeType": "application/zip", "buffer": packed.getvalue()}


def own_copy(name):
    return (examples / name).read_text().replace("salterne.", "copy.")


def upload(page, file, button):
    page.goto("/new")
    page.set_input_files("#file", file)
    press(page, button)


def status_for_visitors(page, address):
    return page.evaluate("async (url) => (await fetch(url, {credentials: 'omit'})).status", address)


with browsing(url) as page:
    main = page.locator("main")
    sign_in(page, token)

    birds = {"name": "birds.xml", "mimeType": "text/xml", "buffer": own_copy("waterbirds.eml.xml").encode()}
    files = {"birds.xml": birds["buffer"], "plankton.xml": own_copy("plankton.eml.xml"), "broken.xml": "<eml>\n<a>"}
    upload(page, archive(files | {"notes.txt": "Sampled in May."}), "Upload as a draft")
    expect(main.get_by_role("status")).to_contain_text("2 created, 0 updated, 0 unchanged, 1 failed.")
    expect(main).to_contain_text("notes.txt")
    check_accessibility(page)
    record = url + main.get_by_role("link", name="Wintering waterbirds").get_attribute("href")
    assert status_for_visitors(page, record) == 404
    press(page, "Publish all 2 drafts, flagged or not")
    assert status_for_visitors(page, record) == 200

    upload(page, birds, "Upload as a draft")
    expect(main.get_by_role("heading")).to_contain_text("offline?")
    check_accessibility(page)
    assert status_for_visitors(page, record) == 200
    press(page, "Upload, and take it offline")
    assert status_for_visitors(page, record) == 404
    upload(page, birds, "Upload and publish")
    assert status_for_visitors(page, record) == 200
    expect(main.get_by_text("(for Tobias Marlowen)").first).to_be_in_viewport()

    upload(page, birds | {"buffer": b"<eml>\n<a>"}, "Upload and publish")
    expect(main.get_by_role("alert")).to_contain_text("birds.xml")
    expect(page.locator("#file")).to_be_visible()

    page.goto(record.replace("/id/", "/records/") + "/edit")
    press(page, "+ Add Creator")
    added = page.locator("[data-field='lifewatch-dataset.creator'] > fieldset").last
    expect(added.locator("input:not([type=hidden])").first).to_be_focused()
    expect(added.locator("legend").first).to_be_in_viewport()
    place = page.locator(".placing").first
    place.get_by_role("button", name="Draw a box").click()
    area = place.locator("svg").bounding_box()
    page.mouse.move(area["x"] + 100, area["y"] + 80)
    page.mouse.down()
    page.mouse.move(area["x"] + 160, area["y"] + 130, steps=3)
    page.mouse.up()
    expect(page.locator("[data-field$='bounding-coordinates.west'] input:not([type=hidden])")).not_to_have_value("17.5")
    press(page, "Save")
    press(page, "Save it flagged")

    page.get_by_role("link", name="All versions").click()
    expect(page.get_by_role("link", name="Source file").first).to_be_visible()
    page.get_by_label("Compare").select_option("2")
    press(page, "Show the changes")
    expect(main.get_by_role("heading", level=1)).to_have_text("Changes from version 2 to version 5")
    expect(main.locator("del").first).to_contain_text("17.5")
    check_accessibility(page)
    page.goto(record.replace("/id/", "/records/") + "/versions")
    page.get_by_role("link", name="The audit trail").click()
    expect(main.locator("tbody tr")).to_have_count(5)

    page.goto(record)
    main.get_by_text("Remove", exact=True).first.click()
    press(page, "Erase…")
    expect(main).to_contain_text("cannot be undone")
    page.get_by_role("link", name="Cancel").click()
    main.get_by_text("Remove", exact=True).first.click()
    press(page, "Remove")
    check_layout(page)
    page.get_by_role("link", name="Restore Wintering").click()
    press(page, "Restore")
    assert status_for_visitors(page, record) == 200

    page.goto("/new/dcat-ap?class=dcat:Dataset")
    page.locator("[data-field='dcat-ap.dataset.dct-title'] input").first.fill("A secret draft")
    press(page, "Save as a draft")
    page.go_back()
    with page.expect_navigation():
        page.get_by_role("button", name="Save as a draft").dblclick()
    page.goto("/records?mine=true&sort=title")
    expect(main.locator("tbody tr").first).to_contain_text("A secret draft")
    expect(main.get_by_role("link", name="A secret draft")).to_have_count(1)

    page.goto("/groups")
    page.get_by_label("Short name").fill("fen")
    page.get_by_label("ROR").fill("none such")
    press(page, "Create")
    expect(page.get_by_label("ROR")).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_label("Short name")).to_have_value("fen")
    check_accessibility(page)

    page.goto("/tokens")
    page.get_by_label("Name").fill("ivo")
    with page.expect_navigation():
        page.get_by_role("button", name="Create").dblclick()
    made = main.get_by_role("status").locator("code").text_content()
    page.reload()
    expect(main.get_by_role("status")).to_contain_text(made)
    page.get_by_label("Name").fill("ada")
    press(page, "Create")
    expect(main).to_contain_text("This is the only admin")
    page.get_by_role("link", name="Cancel").click()
    press(page, "Revoke", within=page.get_by_role("row", name="ada"))
    expect(main).to_contain_text("This is the only admin")

    page.goto("/validate")
    page.get_by_label("Or paste").fill("Some older text")
    page.set_input_files("#file", birds)
    press(page, "Validate")
    page.get_by_label("Profile", exact=True).select_option("basic")
    press(page, "Validate")
    expect(main.get_by_role("heading", name="birds.xml")).to_be_visible()
    expect(main).to_contain_text("conforms to basic")
    check_accessibility(page)
    page.set_input_files("#file", archive({"notes.txt": "Sampled in May."}))
    press(page, "Validate")
    expect(main.get_by_role("alert")).to_contain_text("No record was found")

    page.goto("/account")
    page.get_by_label("What is it for?").fill("Nightly loads")
    page.context.clear_cookies()
    press(page, "Create a token")
    check_accessibility(page)
    page.get_by_label("Token").fill(token)
    press(page, "Sign in")
    check_accessibility(page)
    press(page, "Send the form")
    expect(main).to_contain_text("Nightly loads")

    page.goto("/records?mine=true")
    main.get_by_role("link", name="A secret draft").click()
    press(page, "Sign out")
    page.go_back()
    expect(main).to_contain_text("No record has")
