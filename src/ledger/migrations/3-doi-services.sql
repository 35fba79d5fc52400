-- Where each DOI was made, and the address that it was last sent with. Both are empty for one that an older release made.
ALTER TABLE dois ADD COLUMN service TEXT NOT NULL DEFAULT '';
ALTER TABLE dois ADD COLUMN url TEXT NOT NULL DEFAULT '';
