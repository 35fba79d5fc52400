-- Groups and their review, accounts with several ways to sign in, corrections in bulk, and merged duplicates.

CREATE TABLE groups (name TEXT PRIMARY KEY, title TEXT NOT NULL, ror TEXT, review INTEGER NOT NULL) WITHOUT ROWID;

-- A claimed membership is one that the identity provider gave at the last sign-in.
CREATE TABLE members (
    account TEXT NOT NULL,
    group_name TEXT NOT NULL,
    claimed INTEGER NOT NULL,
    role TEXT NOT NULL,
    PRIMARY KEY (account, group_name, claimed)
) WITHOUT ROWID;

ALTER TABLE records ADD COLUMN group_name TEXT;
-- Whether a curator gave it its owner, who then outlasts a reload.
ALTER TABLE records ADD COLUMN transferred INTEGER NOT NULL DEFAULT 0;
-- Whether someone removed it by hand, so that no harvest brings it back.
ALTER TABLE records ADD COLUMN dismissed INTEGER NOT NULL DEFAULT 0;
CREATE INDEX records_by_group ON records (group_name, id) WHERE group_name IS NOT NULL;
ALTER TABLE harvests ADD COLUMN group_name TEXT;

-- Only the hash of a token, or of a session's cookie, is stored.
CREATE TABLE tokens (
    number INTEGER PRIMARY KEY,
    account TEXT NOT NULL,
    label TEXT NOT NULL,
    hash BLOB NOT NULL UNIQUE,
    created TEXT NOT NULL,
    expires TEXT
);
INSERT INTO tokens (account, label, hash, created) SELECT name, '', token, created FROM accounts WHERE token IS NOT NULL;
-- A session that began with a token ends with it.
CREATE TABLE sessions (hash BLOB PRIMARY KEY, account TEXT NOT NULL, token BLOB, ends TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE identities (
    issuer TEXT NOT NULL,
    subject TEXT NOT NULL,
    account TEXT NOT NULL,
    PRIMARY KEY (issuer, subject)
) WITHOUT ROWID;

CREATE TABLE tokenless_accounts (
    name TEXT PRIMARY KEY,
    role TEXT NOT NULL,
    claimed_role TEXT,  -- what the identity provider gave at the last sign-in
    created TEXT NOT NULL,
    revoked TEXT
) WITHOUT ROWID;
INSERT INTO tokenless_accounts (name, role, created, revoked) SELECT name, role, created, revoked FROM accounts;
DROP TABLE accounts;
ALTER TABLE tokenless_accounts RENAME TO accounts;

-- What editors have asked for. The request is JSON, and holds all that it takes to carry it out.
CREATE TABLE submissions (
    number INTEGER PRIMARY KEY,
    group_name TEXT NOT NULL,
    submitter TEXT NOT NULL,
    submitted TEXT NOT NULL,
    action TEXT NOT NULL,
    state TEXT NOT NULL,
    decider TEXT,
    decided TEXT,
    comment TEXT,
    announced TEXT,  -- the last state that the webhook was told of
    request TEXT NOT NULL
);
CREATE INDEX submissions_by_state ON submissions (state, group_name);

-- Each record of a submission: the version that it was in, and the content that it would get.
CREATE TABLE submitted_records (
    submission INTEGER NOT NULL,
    record TEXT NOT NULL,
    version INTEGER NOT NULL,
    summary TEXT NOT NULL,
    assessment TEXT NOT NULL,
    statements BLOB NOT NULL,
    PRIMARY KEY (submission, record)
);
CREATE INDEX submitted_by_record ON submitted_records (record);

-- Corrections in bulk, with the version of each record before and after.
CREATE TABLE batches (number INTEGER PRIMARY KEY, actor TEXT NOT NULL, at TEXT NOT NULL, summary TEXT NOT NULL, undone TEXT);
CREATE TABLE batch_records (
    batch INTEGER NOT NULL,
    record TEXT NOT NULL,
    before INTEGER NOT NULL,
    after INTEGER NOT NULL,
    PRIMARY KEY (batch, record)
) WITHOUT ROWID;

-- A merged duplicate is a tombstone that keeps its descriptions. What it has handed over is JSON.
CREATE TABLE merges (duplicate TEXT PRIMARY KEY, kept TEXT NOT NULL, handed_over TEXT NOT NULL) WITHOUT ROWID;
CREATE INDEX merges_by_kept ON merges (kept);

-- The corrections that gave way to a provider's last change. Each finding is JSON.
CREATE TABLE overruled (record TEXT PRIMARY KEY, findings TEXT NOT NULL) WITHOUT ROWID;
