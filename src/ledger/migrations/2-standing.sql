-- Who may do what with a record, what readers wait for, and descriptions that are found without reading them all.

-- When anything that is published of the record last changed, which a refresh does without a new version.
ALTER TABLE records ADD COLUMN datestamp TEXT NOT NULL DEFAULT '';
-- Whether it is a contributor's, for which no curator vouches.
ALTER TABLE records ADD COLUMN contributed INTEGER NOT NULL DEFAULT 0;
-- Whether a curator hid, removed or erased it, or withheld its creators. Its owner cannot undo these.
ALTER TABLE records ADD COLUMN taken_down INTEGER NOT NULL DEFAULT 0;
ALTER TABLE records ADD COLUMN credits_taken_down INTEGER NOT NULL DEFAULT 0;
-- The versions before this one are another record's, which had the same identifier.
ALTER TABLE records ADD COLUMN first_version INTEGER NOT NULL DEFAULT 1;

CREATE VIEW contributors AS SELECT name FROM accounts WHERE role IN ('reader', 'contributor');

UPDATE records SET datestamp = modified, contributed = coalesce(owner IN (SELECT name FROM contributors), 0);

-- A curator took it down if one ended its last public version, or has hidden or removed it since.
UPDATE records SET taken_down = 1 WHERE state <> 'public' AND EXISTS (
    SELECT 1 FROM versions, (SELECT max(number) AS last FROM versions WHERE record = records.id AND public)
    WHERE record = records.id AND actor NOT IN (SELECT name FROM contributors)
    AND (number = last + 1 OR number > coalesce(last, 0) AND action IN ('hidden', 'removed', 'erased'))
);

UPDATE records SET credits_taken_down = 1 WHERE credits = 0 AND (
    SELECT actor FROM versions WHERE record = records.id AND action = 'creators withheld' ORDER BY number DESC LIMIT 1
) NOT IN (SELECT name FROM contributors);

DROP VIEW contributors;

-- Of the holders of one name, the lowest claim comes first: 0 unless the record is contributed, and then the order of arrival.
CREATE TABLE claimed_names (
    key INTEGER NOT NULL,
    kind INTEGER NOT NULL,
    claim INTEGER NOT NULL,
    record TEXT NOT NULL,
    PRIMARY KEY (key, kind, claim, record)
) WITHOUT ROWID;
INSERT INTO claimed_names (key, kind, claim, record)
SELECT names.key, names.kind,
    CASE WHEN contributed AND names.kind <> 0 THEN (SELECT min(number) FROM audit WHERE audit.record = id) ELSE 0 END,
    names.record
FROM names JOIN records ON id = names.record;
DROP TABLE names;
ALTER TABLE claimed_names RENAME TO names;
CREATE INDEX names_by_record ON names (record);

-- Of two descriptions of one rank, the earlier content comes first.
CREATE INDEX descriptions_by_rank ON descriptions (record, rank DESC, content);
CREATE INDEX descriptions_by_source ON descriptions (record, source, rank DESC, content);
CREATE INDEX descriptions_by_digest ON descriptions (record, shared, digest, rank DESC, content);

-- The people and organisations whose many descriptions are merged once, at the end of a load.
CREATE TABLE unmerged (record TEXT PRIMARY KEY) WITHOUT ROWID;

-- Only a record's own graph is marked. Its parts of other graphs go with it, so graph_members also keeps those that it has left.
DELETE FROM changes WHERE graph NOT LIKE 'http://fairweave.invalid/records/%' AND graph NOT LIKE 'http://fairweave.invalid/sources/%';
-- The last change to the graph that had been acknowledged when a later one took its place.
ALTER TABLE changes ADD COLUMN acknowledged INTEGER NOT NULL DEFAULT 0;
