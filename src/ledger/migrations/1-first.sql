-- Format 1. Times are RFC 3339 in UTC. Minted IRIs are stored without the base URL.

CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE profiles (name TEXT PRIMARY KEY, shapes TEXT NOT NULL, added TEXT NOT NULL);

-- Each version of a profile that a record was checked against, or that was added, as it is served.
CREATE TABLE profile_versions (
    name TEXT NOT NULL,
    version TEXT NOT NULL,
    fields TEXT NOT NULL,
    shapes TEXT NOT NULL,
    PRIMARY KEY (name, version)
);

-- A revoked account keeps its row, since it may own records. Only the hash of a token is stored.
CREATE TABLE accounts (
    name TEXT PRIMARY KEY,
    role TEXT NOT NULL,
    token BLOB UNIQUE,
    created TEXT NOT NULL,
    revoked TEXT
) WITHOUT ROWID;

-- The graphs that were put into the Graph Store, empty ones included.
CREATE TABLE stored_graphs (name TEXT PRIMARY KEY) WITHOUT ROWID;

-- Source files, compressed with LZ4.
CREATE TABLE blobs (hash BLOB PRIMARY KEY, bytes BLOB NOT NULL);

-- The records that each source file speaks of, and whether it holds private values of theirs.
CREATE TABLE appearances (
    hash BLOB NOT NULL,
    record TEXT NOT NULL,
    private INTEGER NOT NULL,
    PRIMARY KEY (hash, record)
) WITHOUT ROWID;
CREATE INDEX appearances_by_record ON appearances (record);

-- One row each time that a file arrives with new bytes or options.
CREATE TABLE documents (
    id INTEGER PRIMARY KEY,
    source TEXT NOT NULL,
    name TEXT NOT NULL,
    file_name TEXT NOT NULL,
    hash BLOB NOT NULL,
    options TEXT NOT NULL,
    rules BLOB NOT NULL,            -- the mappings and shapes that it was last read with
    format TEXT NOT NULL,
    descriptions INTEGER NOT NULL,  -- how many it gives
    loaded TEXT NOT NULL,
    url TEXT                        -- where it was fetched
);
CREATE INDEX documents_by_name ON documents (source, name, id);

-- What one file says of one record. The digest covers what was asserted; the rest may be recomputed.
CREATE TABLE contents (
    id INTEGER PRIMARY KEY,
    record TEXT NOT NULL,
    document INTEGER NOT NULL REFERENCES documents,
    rules BLOB NOT NULL,
    summary TEXT NOT NULL,
    assessment TEXT NOT NULL,
    statements BLOB NOT NULL
);
CREATE INDEX contents_by_record ON contents (record);

-- The descriptions that stand. The highest rank is a record's current one.
CREATE TABLE descriptions (
    record TEXT NOT NULL,
    source TEXT NOT NULL,
    name TEXT NOT NULL,
    document INTEGER NOT NULL REFERENCES documents,
    position INTEGER NOT NULL,
    content INTEGER NOT NULL REFERENCES contents,
    digest BLOB NOT NULL,
    shared INTEGER NOT NULL,
    rank INTEGER NOT NULL,
    url TEXT,      -- where and when this content was first fetched
    fetched TEXT,
    PRIMARY KEY (record, source, name)
) WITHOUT ROWID;
CREATE INDEX descriptions_by_document ON descriptions (source, name, position);

-- A row with an empty kind is no record: it holds the triples of a dump that hang from none.
CREATE TABLE records (
    id TEXT PRIMARY KEY,
    state TEXT NOT NULL CHECK (state IN ('public', 'hidden', 'removed', 'erased')),
    visibility TEXT CHECK (visibility IN ('public', 'hidden')),  -- a curator's choice, which outlasts reloads
    owner TEXT,
    key TEXT NOT NULL,
    subject TEXT NOT NULL,
    kind TEXT NOT NULL,
    title TEXT,
    profile TEXT NOT NULL,
    conforms INTEGER NOT NULL,
    source TEXT NOT NULL,
    digest BLOB NOT NULL,
    version INTEGER NOT NULL,
    created TEXT NOT NULL,
    modified TEXT NOT NULL,
    credits INTEGER  -- the owner's choice whether to publish private creators
) WITHOUT ROWID;
CREATE INDEX records_by_time ON records (modified, id);

CREATE TABLE versions (
    record TEXT NOT NULL,
    number INTEGER NOT NULL,
    content INTEGER REFERENCES contents,  -- null for a removal
    source TEXT NOT NULL,
    actor TEXT NOT NULL,
    at TEXT NOT NULL,
    action TEXT NOT NULL,
    public INTEGER NOT NULL,  -- whether the record was public in this version
    digest BLOB NOT NULL,
    PRIMARY KEY (record, number)
) WITHOUT ROWID;

CREATE TABLE audit (
    number INTEGER PRIMARY KEY,
    record TEXT NOT NULL,
    action TEXT NOT NULL,
    version INTEGER NOT NULL,
    actor TEXT NOT NULL,
    at TEXT NOT NULL
);
CREATE INDEX audit_by_record ON audit (record);
CREATE TRIGGER audit_keeps_rows BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE TRIGGER audit_keeps_values BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;

-- The DOIs that the catalogue has chosen. A row is written before DataCite is called.
CREATE TABLE dois (
    record TEXT PRIMARY KEY,
    doi TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL,     -- pending, or DataCite's: draft, registered or findable
    synced INTEGER NOT NULL  -- the version of the record that DataCite has
) WITHOUT ROWID;

-- The catalogues that are harvested. The target, the state and the reports are JSON.
CREATE TABLE harvests (name TEXT PRIMARY KEY, target TEXT NOT NULL, every INTEGER, state TEXT NOT NULL);
CREATE TABLE harvest_runs (number INTEGER PRIMARY KEY, harvest TEXT NOT NULL, report TEXT NOT NULL);

-- The entries that a harvest's present run has seen, each with the ids of its records.
CREATE TABLE sightings (
    harvest TEXT NOT NULL,
    entry TEXT NOT NULL,
    records TEXT NOT NULL,
    PRIMARY KEY (harvest, entry)
) WITHOUT ROWID;

-- Links that a curator stated.
CREATE TABLE stated_links (
    record TEXT NOT NULL,
    role TEXT NOT NULL,
    target TEXT NOT NULL,
    PRIMARY KEY (record, role, target)
) WITHOUT ROWID;

-- For each graph of the projections, the sequence number of its last change.
CREATE TABLE changes (graph TEXT PRIMARY KEY, sequence INTEGER NOT NULL) WITHOUT ROWID;
CREATE INDEX changes_by_sequence ON changes (sequence);

-- The tables below index the public part of the current descriptions. A key is 64 bits of a hash.

-- What a record is known by.
CREATE TABLE names (
    key INTEGER NOT NULL,
    kind INTEGER NOT NULL,
    record TEXT NOT NULL,
    PRIMARY KEY (key, kind, record)
) WITHOUT ROWID;
CREATE INDEX names_by_record ON names (record);

-- What a record points to, whether or not that has arrived.
CREATE TABLE links (
    key INTEGER NOT NULL,
    record TEXT NOT NULL,
    role TEXT NOT NULL,
    target TEXT NOT NULL,
    matching INTEGER NOT NULL,
    PRIMARY KEY (key, record, role, target)
) WITHOUT ROWID;
CREATE INDEX links_by_record ON links (record);

-- The classes of the nodes of public records, for sh:class.
CREATE TABLE types (
    key INTEGER NOT NULL,
    class TEXT NOT NULL,
    record TEXT NOT NULL,
    PRIMARY KEY (key, class, record)
) WITHOUT ROWID;
CREATE INDEX types_by_record ON types (record);

-- The outside nodes whose classes a content's findings rest on, with a hash of the classes that it saw.
CREATE TABLE watches (
    key INTEGER NOT NULL,
    content INTEGER NOT NULL,
    seen INTEGER NOT NULL,
    PRIMARY KEY (key, content)
) WITHOUT ROWID;
CREATE INDEX watches_by_content ON watches (content);

-- Nodes whose classes have changed since their watchers were last looked at.
CREATE TABLE retyped (key INTEGER PRIMARY KEY);

-- The records that have triples in a graph that a source named.
CREATE TABLE graph_members (graph TEXT NOT NULL, record TEXT NOT NULL, PRIMARY KEY (graph, record)) WITHOUT ROWID;
CREATE INDEX graph_members_by_record ON graph_members (record);
