creators:
  - firstName: Amadou
    lastName: Brelle
identifier: https://salterne.example.org/data/buoy-radio
name: Radio links of the lagoon buoys
description: Signal strength between the six buoys and the shore, measured each minute for a year.
resourceType: Data
keywords: [wireless, buoy]
createdAt: 2024-03-05T09:30:00Z
version: "1.2"
metadataProfile: https://salterne.example.org/profiles/data
accessType: Remote
accessMode: free
rights: Free to reuse with credit.
accessRights: Open to all.
license: CC-BY-4.0
copyrightsHolder: Salterne Marine Station
provenance: [Held by the Salterne Marine Station from the start.]
scientificDomains: [Natural Sciences]
scientificSubdomains: [Earth and related environmental sciences]
size: 73400320
format: [CSV]
file: [https://salterne.example.org/files/buoy-radio.csv]
