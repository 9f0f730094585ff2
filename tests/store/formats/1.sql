PRAGMA application_id = 1331057231;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE events (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        time REAL NOT NULL,
        level TEXT NOT NULL,
        kind TEXT NOT NULL,
        source TEXT,
        message TEXT NOT NULL,
        data TEXT NOT NULL
    );
INSERT INTO "events" VALUES(1,1740816000.0,'info','list.loaded',NULL,'14 sources in 1 healpix regions, under south-first','{"list_id": "b0ed2c41e95a"}');
INSERT INTO "events" VALUES(2,1740816000.0,'info','request.accepted','P1','operator (disable): P1 is disabled: confused','{"by": "operator", "request": "r1", "action": "disable"}');
INSERT INTO "events" VALUES(3,1740816000.0,'info','controller.found',NULL,'Heard from a simulated controller; the dish is idle','{}');
INSERT INTO "events" VALUES(4,1740816000.0,'info','region.start',NULL,'Region R1001+86: 13 to measure, pointing on P3 (chosen by south-first)','{"rule": "south-first", "region": "R1001+86", "scores": [{"region": "R1001+86", "total_s": 538.3, "terms_s": {"slew": 851.2, "hour angle": 1.9, "few sources": 36.4, "north": 1163.5, "age": -1514.8, "calibrator": 0.0}}], "vetoes": {}}');
INSERT INTO "events" VALUES(5,1.74081736079409527774e+09,'info','scan.done','P3','Pointing scan of P3 done','{"scan": "pointing", "region": "R1001+86", "command": "run0-1"}');
INSERT INTO "events" VALUES(6,1.74081742079409527773e+09,'info','scan.done','P3','Diode scan of P3 done','{"scan": "diode", "region": "R1001+86", "command": "run0-2"}');
INSERT INTO "events" VALUES(7,1.74081748599409532546e+09,'info','scan.done','P3','Flux scan of P3 done','{"scan": "flux", "region": "R1001+86", "command": "run0-3"}');
INSERT INTO "events" VALUES(8,1.7408175731535151005e+09,'info','scan.done','P12','Flux scan of P12 done','{"scan": "flux", "region": "R1001+86", "command": "run0-4"}');
INSERT INTO "events" VALUES(9,1.74081765309513401981e+09,'info','scan.done','P8','Flux scan of P8 done','{"scan": "flux", "region": "R1001+86", "command": "run0-5"}');
INSERT INTO "events" VALUES(10,1.74081773666873884198e+09,'warning','scan.failed','P2','Flux scan of P2 failed: a simulated failure','{"scan": "flux", "region": "R1001+86", "command": "run0-6"}');
INSERT INTO "events" VALUES(11,1.74081775417471671099e+09,'info','pause.begin',NULL,'Paused by operator until resumed: a bird','{}');
INSERT INTO "events" VALUES(12,1.74081775417471671099e+09,'info','request.accepted',NULL,'operator (pause): Paused by operator until resumed: a bird; the present scan will finish first','{"by": "operator", "request": "r105", "action": "pause"}');
INSERT INTO "events" VALUES(13,1.74081775417471671099e+09,'info','request.accepted',NULL,'operator (maintenance): Maintenance r106: 2025-03-11 18:00:00 UTC to 2025-03-11 20:46:40 UTC','{"by": "operator", "request": "r106", "action": "maintenance"}');
INSERT INTO "events" VALUES(14,1.74081775417471671099e+09,'alarm','weather.stale',NULL,'The weather counts as bad, since there was no weather reading','{}');
INSERT INTO "events" VALUES(15,1.74081775417471671099e+09,'warning','weather.stop',NULL,'Stopped, because there was no weather reading','{}');
INSERT INTO "events" VALUES(16,1.74081775417471671099e+09,'info','request.accepted','flare','operator (observe): flare will be observed next, and then every 24.0 h; the request lapses at 2025-03-10 08:29:14 UTC','{"by": "operator", "request": "r107", "action": "observe"}');
CREATE TABLE measured (source TEXT PRIMARY KEY, time REAL NOT NULL) WITHOUT ROWID;
INSERT INTO "measured" VALUES('P12',1.7408175731535151005e+09);
INSERT INTO "measured" VALUES('P3',1.74081748599409532546e+09);
INSERT INTO "measured" VALUES('P8',1.74081765309513401981e+09);
CREATE TABLE memory (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL);
INSERT INTO "memory" VALUES(1,'{"began_at":1740816000.0,"simulated":true,"boot_id":"011d0664c09b421cab9a29fd6067ffb8","last_stowed":null,"flight":{"command":{"id":"run0-7","boot_id":"011d0664c09b421cab9a29fd6067ffb8","kind":"flux","source":"P9","ra_deg":150.16777596580351,"dec_deg":86.30917350386738,"wrap_az_deg":-1.454,"start_by":"2025-03-01T08:33:14.204Z","duration_s":65.2},"source":{"name":"P9","ra_deg":150.16777596580351,"dec_deg":86.30917350386738,"flux_jy":1.0,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true},"region":"R1001+86","expected_end":1740817818.3747168,"on_source":{"time":"2025-03-01T08:29:13.175Z","az_deg":-1.4539893033422118}},"written_off":[],"visit":{"region":"R1001+86","pointing_sources":[],"wrap_az_deg":-0.9462439841396417,"tour":[{"name":"P9","ra_deg":150.16777596580351,"dec_deg":86.30917350386738,"flux_jy":1.0,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true},{"name":"P7","ra_deg":149.46290115953371,"dec_deg":86.63894995115172,"flux_jy":0.1,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true},{"name":"P10","ra_deg":151.16775481179772,"dec_deg":86.61428787373904,"flux_jy":0.1,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true},{"name":"P4","ra_deg":150.64840847712208,"dec_deg":86.71716395795414,"flux_jy":0.1,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true},{"name":"P11","ra_deg":150.99283048099642,"dec_deg":86.69379421271377,"flux_jy":0.1,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true},{"name":"P5","ra_deg":149.34253843427803,"dec_deg":86.90730071023457,"flux_jy":0.1,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true},{"name":"P13","ra_deg":150.67604980640823,"dec_deg":87.08472320647068,"flux_jy":0.1,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true},{"name":"P6","ra_deg":152.0379733221862,"dec_deg":87.06335391208577,"flux_jy":1.0,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true},{"name":"P0","ra_deg":150.16427441998798,"dec_deg":87.33741493251145,"flux_jy":1.0,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true}],"measured":3,"skipped":["P2"]},"calibration":{"pointing":{"source":{"name":"P3","ra_deg":151.71093395496246,"dec_deg":86.51084154529848,"flux_jy":1.0,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true},"time":1740817360.7940953,"served":[[151.71093395496246,86.51084154529848],[147.81161996793364,84.20126262899696],[150.7669399125528,84.17021144273609]]},"diode_at":1740817420.7940953},"weather_stop":{"since":1740817754.1747167,"cause":"there was no weather reading"},"by_hand":false,"orders":{"pause":{"id":"r105","by":"operator","reason":"a bird","start":"2025-03-01T08:29:14.175Z","end":null},"maintenance":[{"id":"r106","by":"operator","reason":"grease","start":"2025-03-11T18:00:00.000Z","end":"2025-03-11T20:46:40.000Z"}],"in_maintenance":false,"disabled":{"P1":"operator: confused"},"opportunities":[{"id":"r107","by":"operator","source":{"name":"flare","ra_deg":10.0,"dec_deg":84.0,"flux_jy":null,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true},"due":1740817754.1747167,"expires":1741595354.1747167,"cadence_s":86400.0,"measurements":0}]},"setbacks":{"held":{"P2":{"until":1740819536.6687388,"failures":1}},"unfit":{},"streak":1},"alarms":[{"kind":"weather.stale","since":"2025-03-01T08:29:14.175Z","message":"The weather counts as bad, since there was no weather reading","source":null}]}');
CREATE TABLE requests (time REAL NOT NULL, request TEXT NOT NULL, reply TEXT NOT NULL);
INSERT INTO "requests" VALUES(1740816000.0,'{"id":"r1","by":"operator","order":{"action":"disable","source":"P1","reason":"confused"}}','{"id":"r1","accepted":true,"message":"P1 is disabled: confused"}');
INSERT INTO "requests" VALUES(1.74081775417471671099e+09,'{"id":"r105","by":"operator","order":{"action":"pause","now":false,"reason":"a bird","until":null,"for_days":null}}','{"id":"r105","accepted":true,"message":"Paused by operator until resumed: a bird; the present scan will finish first"}');
INSERT INTO "requests" VALUES(1.74081775417471671099e+09,'{"id":"r106","by":"operator","order":{"action":"maintenance","start":"2025-03-11T18:00:00.000Z","end":"2025-03-11T20:46:40.000Z","reason":"grease"}}','{"id":"r106","accepted":true,"message":"Maintenance r106: 2025-03-11 18:00:00 UTC to 2025-03-11 20:46:40 UTC"}');
INSERT INTO "requests" VALUES(1.74081775417471671099e+09,'{"id":"r107","by":"operator","order":{"action":"observe","source":"flare","ra_deg":10.0,"dec_deg":84.0,"flux_jy":null,"expires_days":9.0,"cadence_days":1.0}}','{"id":"r107","accepted":true,"message":"flare will be observed next, and then every 24.0 h; the request lapses at 2025-03-10 08:29:14 UTC"}');
CREATE TABLE scans (
        command TEXT UNIQUE,  -- NULL where the scan was imported
        start REAL NOT NULL,
        end REAL NOT NULL,
        kind TEXT NOT NULL,
        source TEXT NOT NULL,
        az_deg REAL,
        outcome TEXT NOT NULL
    );
INSERT INTO "scans" VALUES('run0-1',1.74081685099409532542e+09,1.74081736079409527774e+09,'pointing','P3',-9.46243984139613303341e-01,'ok');
INSERT INTO "scans" VALUES('run0-2',1.74081736079409527774e+09,1.74081742079409527773e+09,'diode','P3',-1.11870664140653275353e+00,'ok');
INSERT INTO "scans" VALUES('run0-3',1.74081742079409527773e+09,1.74081748599409532546e+09,'flux','P3',-1.1388917395937596666e+00,'ok');
INSERT INTO "scans" VALUES('run0-4',1.74081750795351505281e+09,1.7408175731535151005e+09,'flux','P12',-2.55194426584941425062e+00,'ok');
INSERT INTO "scans" VALUES('run0-5',1.7408175878951339722e+09,1.74081765309513401981e+09,'flux','P8',-2.22561100350276319659e+00,'ok');
INSERT INTO "scans" VALUES('run0-6',1.74081767146873879429e+09,1.74081773666873884198e+09,'flux','P2',-1.67214046614500944087e+00,'failed');
CREATE TABLE sources (
        name TEXT NOT NULL,
        ra_deg REAL NOT NULL,
        dec_deg REAL NOT NULL,
        flux_jy REAL,
        role TEXT NOT NULL,
        cadence_days REAL,
        priority REAL NOT NULL,
        pointing_ok INTEGER NOT NULL,
        region TEXT,
        cadence_s REAL NOT NULL
    );
INSERT INTO "sources" VALUES('P0',1.50164274419987975759e+02,8.73374149325114501607e+01,1.0,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P1',1.50174667602025181168e+02,8.71736419326595637392e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P2',1.51186523420940233108e+02,85.4877827046173,0.1,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P3',1.51710933954962456484e+02,8.65108415452984758076e+01,1.0,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P4',1.50648408477122075057e+02,8.67171639579541420062e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P5',1.49342538434278026215e+02,8.69073007102345655976e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P6',1.52037973322186189756e+02,8.70633539120857733416e+01,1.0,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P7',1.49462901159533714692e+02,8.66389499511517158225e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P8',1.50766939912552800249e+02,8.4170211442736089678e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P9',1.5016777596580351428e+02,8.63091735038673846247e+01,1.0,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P10',1.51167754811797721008e+02,8.66142878737390446968e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P11',1.50992830480996417458e+02,8.66937942127137688413e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P12',1.47811619967933637553e+02,8.42012626289969574617e+01,1.0,'target',NULL,1.0,1,'R1001+86',259200.0);
INSERT INTO "sources" VALUES('P13',1.50676049806408229869e+02,8.70847232064706844312e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0);
CREATE INDEX scans_by_start ON scans (start);
CREATE INDEX events_by_time ON events (time);
CREATE INDEX events_by_kind ON events (kind);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('events',16);
COMMIT;
