-- SKOS thesauri. Each is compressed JSON of its concepts, and the statements that are published of it.

CREATE TABLE vocabularies (
    name TEXT PRIMARY KEY,
    source TEXT NOT NULL,
    added TEXT NOT NULL,
    thesaurus BLOB NOT NULL,
    statements BLOB NOT NULL
);

-- The concepts of each, for sh:class.
CREATE TABLE concepts (key INTEGER NOT NULL, vocabulary TEXT NOT NULL, PRIMARY KEY (key, vocabulary)) WITHOUT ROWID;
