"""Serves the ISO records of a folder with pycsw on loopback, until standard input ends.

Prints its address and the number of its records. A database that FOLDER has already is added to.
Usage: serve_pycsw.py RECORDS FOLDER [PAGE-SIZE]
"""

import configparser
import logging
import sqlite3
import sys
import threading
from pathlib import Path
from wsgiref.simple_server import WSGIRequestHandler, make_server

from lxml import etree
from pycsw import server
from pycsw.core import admin, config, metadata, repository

records, folder = map(Path, sys.argv[1:3])
page_size = sys.argv[3] if sys.argv[3:] else "10"
logging.disable()
database = f"sqlite:///{folder}/pycsw.db"
if not (folder / "pycsw.db").exists():
    admin.setup_db(database, "records", str(folder))
context = config.StaticContext()
store = repository.Repository(database, context, table="records")
for path in sorted(records.glob("*.xml")):
    try:
        root = etree.parse(path, context.parser).getroot()
        if etree.QName(root).localname == "MD_Metadata" and root.find("{*}fileIdentifier/*") is not None:
            store.insert(metadata.parse_record(context, root, store)[0], "local", "2020-01-01T00:00:00Z")
    except Exception:  # pycsw does not read every record of the corpus.
        continue


class Quiet(WSGIRequestHandler):
    def log_message(self, *_):
        pass


def application(environ, start_response):
    status, body = server.Csw(settings, environ).dispatch_wsgi()
    start_response(status, [("Content-Type", "application/xml")])
    return [body]


listener = make_server("127.0.0.1", 0, application, handler_class=Quiet)
url = f"http://127.0.0.1:{listener.server_port}/csw"
settings = configparser.ConfigParser()
settings["server"] = {"home": str(folder), "url": url, "profiles": "apiso", "encoding": "UTF-8"}
settings["server"]["maxrecords"] = page_size
settings["manager"] = {"transactions": "false"}
settings["repository"] = {"database": database, "table": "records"}
settings["metadata:main"] = {"identification_title": "Test", "identification_keywords": "test"}
settings["metadata:main"]["contact_email"] = "nobody@example.org"
threading.Thread(target=listener.serve_forever, daemon=True).start()
print(url, sqlite3.connect(folder / "pycsw.db").execute("SELECT count(*) FROM records").fetchone()[0], flush=True)
sys.stdin.read()
