PRAGMA application_id = 1331057231;
PRAGMA user_version = 2;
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
INSERT INTO "events" VALUES(1,1740816000.0,'info','list.loaded',NULL,'14 sources in 1 healpix regions, under south-first','{"list_id": "26d35e941b3c", "settings": {"site": {"latitude_deg": 37.231458, "longitude_deg": -118.282725, "height_m": 1200.8, "name": "Owens Valley 40 m", "time_zone": "America/Los_Angeles"}, "mount": {"az_min_deg": -89.0, "az_max_deg": 335.0, "el_min_deg": 30.0, "el_max_deg": 70.0, "south_dec_deg": -20.0, "south_el_min_deg": 25.0, "stow_az_deg": 180.0, "stow_el_deg": 90.0, "horizon_deg": [], "wrap": "commanded"}, "timing": {"profile": "ovro40m", "flux_s": 65.2, "pointing_s": 509.8, "diode_s": 60.0, "el_rate_deg_s": 0.235347, "el_overhead_s": 13.09, "az_up_rate_deg_s": 0.220659, "az_up_overhead_s": 13.1, "az_down_rate_deg_s": 0.216049, "az_down_overhead_s": 13.47, "learn": true}, "avoidance": {"sun_deg": 10.0, "moon_deg": 10.0, "slew_sun_deg": 5.0}, "weather": {"stow_wind_mps": 8.94, "stow_gust_mps": 11.18, "calm_wind_mps": 8.05, "stow_hold_s": 3600.0, "calm_wait_s": 600.0, "stale_s": 180.0, "station": true}, "calibration": {"pointing_radius_deg": 20.0, "pointing_diameter_deg": 25.0, "pointing_life_s": 4500.0, "bright_jy": 0.4, "diode_life_s": 3600.0, "beam_arcmin": 2.5, "pointing": true, "diode": true}}}');
INSERT INTO "events" VALUES(2,1740816000.0,'info','request.accepted','P1','operator (disable): P1 is disabled: confused','{"by": "operator", "request": "r1", "action": "disable"}');
INSERT INTO "events" VALUES(3,1740816000.0,'info','controller.found',NULL,'Heard from a simulated controller; the dish is idle','{}');
INSERT INTO "events" VALUES(4,1740816000.0,'info','region.start',NULL,'Region R1001+86: 13 to measure, pointing on old name','{"rule": "south-first", "region": "R1001+86", "scores": [{"region": "R1001+86", "total_s": 537.0, "terms_s": {"slew": 850.0, "hour angle": 1.9, "few sources": 36.4, "north": 1163.5, "age": -1514.8, "calibrator": 0.0}, "reason": ""}], "vetoes": {}, "reason": "", "runner_up": ""}');
INSERT INTO "events" VALUES(5,1.74081736079409527774e+09,'info','scan.done','P3','Pointing scan of old name done','{"scan": "pointing", "region": "R1001+86", "command": "run0-1"}');
INSERT INTO "events" VALUES(6,1.74081742079409527773e+09,'info','scan.done','P3','Diode scan of old name done','{"scan": "diode", "region": "R1001+86", "command": "run0-2"}');
INSERT INTO "events" VALUES(7,1.74081748599409532546e+09,'info','scan.done','P3','Flux scan of old name done','{"scan": "flux", "region": "R1001+86", "command": "run0-3"}');
INSERT INTO "events" VALUES(8,1.74081756474872231484e+09,'info','scan.done','P10','Flux scan of P10 done','{"scan": "flux", "region": "R1001+86", "command": "run0-4"}');
INSERT INTO "events" VALUES(9,1.74081764349824428565e+09,'info','scan.done','P4','Flux scan of P4 done','{"scan": "flux", "region": "R1001+86", "command": "run0-5"}');
INSERT INTO "events" VALUES(10,1.74081765770440649986e+09,'info','list.loaded',NULL,'14 sources in 1 healpix regions, under south-first','{"list_id": "1e876b1b34c9", "settings": {"site": {"latitude_deg": 37.231458, "longitude_deg": -118.282725, "height_m": 1200.8, "name": "Owens Valley 40 m", "time_zone": "America/Los_Angeles"}, "mount": {"az_min_deg": -89.0, "az_max_deg": 335.0, "el_min_deg": 30.0, "el_max_deg": 70.0, "south_dec_deg": -20.0, "south_el_min_deg": 25.0, "stow_az_deg": 180.0, "stow_el_deg": 90.0, "horizon_deg": [], "wrap": "commanded"}, "timing": {"profile": "ovro40m", "flux_s": 65.2, "pointing_s": 509.8, "diode_s": 60.0, "el_rate_deg_s": 0.235347, "el_overhead_s": 13.09, "az_up_rate_deg_s": 0.220659, "az_up_overhead_s": 13.1, "az_down_rate_deg_s": 0.216049, "az_down_overhead_s": 13.47, "learn": true}, "avoidance": {"sun_deg": 10.0, "moon_deg": 10.0, "slew_sun_deg": 5.0}, "weather": {"stow_wind_mps": 8.94, "stow_gust_mps": 11.18, "calm_wind_mps": 8.05, "stow_hold_s": 3600.0, "calm_wait_s": 600.0, "stale_s": 180.0, "station": true}, "calibration": {"pointing_radius_deg": 20.0, "pointing_diameter_deg": 25.0, "pointing_life_s": 4500.0, "bright_jy": 0.4, "diode_life_s": 3600.0, "beam_arcmin": 2.5, "pointing": true, "diode": true}}}');
INSERT INTO "events" VALUES(11,1.74081765770440649986e+09,'info','list.changed',NULL,'The list has changed: renamed old name to P3; edited P3','{"renamed": ["old name to P3"], "edited": ["P3"]}');
INSERT INTO "events" VALUES(12,1.74081765770440649986e+09,'info','request.accepted','P10','operator (reject): Rejected the measurement of P10 at 2025-03-01 08:24:59 UTC; it is due now','{"by": "operator", "request": "r97", "action": "reject"}');
INSERT INTO "events" VALUES(13,1.7408177219044065476e+09,'info','scan.done','P11','Flux scan of P11 done','{"scan": "flux", "region": "R1001+86", "command": "run0-6"}');
INSERT INTO "events" VALUES(14,1.74081780180182719226e+09,'warning','scan.failed','P13','Flux scan of P13 failed: a simulated failure','{"scan": "flux", "region": "R1001+86", "command": "run0-7"}');
INSERT INTO "events" VALUES(15,1.74081784023928618429e+09,'info','pause.begin',NULL,'Paused by operator until resumed: a bird','{}');
INSERT INTO "events" VALUES(16,1.74081784023928618429e+09,'info','request.accepted',NULL,'operator (pause): Paused by operator until resumed: a bird; the present scan will finish first','{"by": "operator", "request": "r114", "action": "pause"}');
INSERT INTO "events" VALUES(17,1.74081784023928618429e+09,'info','request.accepted',NULL,'operator (maintenance): Maintenance r115: 2025-03-11 08:00:00 UTC to 2025-03-11 10:46:40 UTC','{"by": "operator", "request": "r115", "action": "maintenance"}');
INSERT INTO "events" VALUES(18,1.74081784023928618429e+09,'alarm','weather.stale',NULL,'The weather counts as bad, since there was no weather reading','{}');
INSERT INTO "events" VALUES(19,1.74081784023928618429e+09,'warning','weather.stop',NULL,'Stopped, because there was no weather reading','{}');
INSERT INTO "events" VALUES(20,1.74081784023928618429e+09,'info','request.accepted','flare','operator (observe): flare holds no listed source, so its centre will be observed from about 2025-03-04 08:00:00 UTC, if the dish is free (Paused by operator until resumed: a bird), and then every 24.0 h; the request lapses at 2025-03-10 08:00:00 UTC','{"by": "operator", "request": "r116", "action": "observe"}');
CREATE TABLE measured (source TEXT PRIMARY KEY, time REAL NOT NULL, ra_deg REAL, dec_deg REAL) WITHOUT ROWID;
INSERT INTO "measured" VALUES('P11',1.7408177219044065476e+09,1.50992830480996417458e+02,8.66937942127137688413e+01);
INSERT INTO "measured" VALUES('P3',1.74081748599409532546e+09,1.51710933954962456484e+02,8.65108415452984758076e+01);
INSERT INTO "measured" VALUES('P4',1.74081764349824428565e+09,1.50648408477122075057e+02,8.67171639579541420062e+01);
CREATE TABLE memory (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL);
INSERT INTO "memory" VALUES(1,'{"began_at":1740816000.0,"simulated":true,"boot_id":"981fd59008bd4df4911cb3bb3d41cb21","last_stowed":null,"flight":{"command":{"id":"run0-8","boot_id":"981fd59008bd4df4911cb3bb3d41cb21","kind":"flux","source":"P6","ra_deg":152.0379733221862,"dec_deg":87.06335391208577,"wrap_az_deg":-1.033,"start_by":"2025-03-01T08:34:16.269Z","duration_s":65.2},"source":{"name":"P6","ra_deg":152.0379733221862,"dec_deg":87.06335391208577,"flux_jy":1.0,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true,"aliases":[]},"region":"R1001+86","expected_end":1740817880.4392862,"on_source":{"time":"2025-03-01T08:30:15.239Z","az_deg":-1.0331136914009846},"not_before":1740817801.8018272,"departure":[1740817801.8018272,-1.107577035044585,40.14265019417769],"end_by":1740821860.7940953,"abort_for":null,"disbelieved":null},"written_off":[],"visit":{"region":"R1001+86","pointing_sources":[],"wrap_az_deg":-0.9462439841396417,"tour":[{"name":"P6","ra_deg":152.0379733221862,"dec_deg":87.06335391208577,"flux_jy":1.0,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true,"aliases":[]},{"name":"P0","ra_deg":150.16427441998798,"dec_deg":87.33741493251145,"flux_jy":1.0,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true,"aliases":[]},{"name":"P5","ra_deg":149.34253843427803,"dec_deg":86.90730071023457,"flux_jy":0.1,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true,"aliases":[]},{"name":"P7","ra_deg":149.46290115953371,"dec_deg":86.63894995115172,"flux_jy":0.1,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true,"aliases":[]},{"name":"P9","ra_deg":150.16777596580351,"dec_deg":86.30917350386738,"flux_jy":1.0,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true,"aliases":[]},{"name":"P2","ra_deg":151.18652342094023,"dec_deg":85.4877827046173,"flux_jy":0.1,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true,"aliases":[]},{"name":"P12","ra_deg":147.81161996793364,"dec_deg":84.20126262899696,"flux_jy":1.0,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true,"aliases":[]},{"name":"P8","ra_deg":150.7669399125528,"dec_deg":84.17021144273609,"flux_jy":0.1,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true,"aliases":[]}],"measured":4,"skipped":["P13"]},"calibration":{"pointing":{"source":{"name":"P3","ra_deg":151.71093395496246,"dec_deg":86.51084154529848,"flux_jy":1.0,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true,"aliases":["Third","Q 3"]},"time":1740817360.7940953,"served":[[151.71093395496246,86.51084154529848],[151.16775481179772,86.61428787373904],[150.64840847712208,86.71716395795414],[150.99283048099642,86.69379421271377]]},"diode_at":1740817420.7940953},"weather_stop":{"since":1740817840.2392862,"cause":"there was no weather reading"},"by_hand":false,"orders":{"pause":{"id":"r114","by":"operator","reason":"a bird","start":"2025-03-01T08:30:40.239Z","end":null,"every_days":null,"first_start":null},"maintenance":[{"id":"r115","by":"operator","reason":"grease","start":"2025-03-11T08:00:00.000Z","end":"2025-03-11T10:46:40.000Z","every_days":null,"first_start":null}],"in_maintenance":false,"disabled":{"P1":"operator: confused"},"opportunities":[{"id":"r116","by":"operator","source":{"name":"flare","ra_deg":10.0,"dec_deg":84.0,"flux_jy":null,"role":"target","cadence_days":null,"priority":1.0,"pointing_ok":true,"aliases":[]},"due":1741075200.0,"expires":1741593600.0,"cadence_s":86400.0,"measurements":0,"label":"flare","start":1741075200.0,"urgent":false,"radius_deg":0.5,"size":1}]},"setbacks":{"held":{"P13":{"until":1740819601.8018272,"failures":1}},"unfit":{},"streak":1},"alarms":[{"kind":"weather.stale","since":"2025-03-01T08:30:40.239Z","message":"The weather counts as bad, since there was no weather reading","source":null,"acknowledged_by":null}],"timings":{"configured":{"flux_s":65.2,"pointing_s":509.8,"diode_s":60.0,"el_rate_deg_s":0.235347,"el_overhead_s":13.09,"az_up_rate_deg_s":0.220659,"az_up_overhead_s":13.1,"az_down_rate_deg_s":0.216049,"az_down_overhead_s":13.47},"scans_s":{"pointing":[509.8],"diode":[60.0],"flux":[65.2,65.2,65.2,65.2]},"slews":{"az_down long":[[-180.946,-49.232,850.99]],"el short":[[-0.007,-0.109,13.55],[-0.002,-0.108,13.55],[0.011,0.027,13.21],[0.132,-0.378,14.7]]},"differing":[]},"wraps_obeyed":[],"stalled_s":0.0,"alive_at":1740817800.0}');
CREATE TABLE requests (time REAL NOT NULL, request TEXT NOT NULL, reply TEXT NOT NULL);
INSERT INTO "requests" VALUES(1740816000.0,'{"id":"r1","by":"operator","order":{"action":"disable","source":"P1","reason":"confused"}}','{"id":"r1","accepted":true,"message":"P1 is disabled: confused"}');
INSERT INTO "requests" VALUES(1.74081765770440649986e+09,'{"id":"r97","by":"operator","order":{"action":"reject","source":"P10","at":null,"start":null,"until":null,"reason":"interference"}}','{"id":"r97","accepted":true,"message":"Rejected the measurement of P10 at 2025-03-01 08:24:59 UTC; it is due now"}');
INSERT INTO "requests" VALUES(1.74081784023928618429e+09,'{"id":"r114","by":"operator","order":{"action":"pause","now":false,"reason":"a bird","until":null,"for_days":null}}','{"id":"r114","accepted":true,"message":"Paused by operator until resumed: a bird; the present scan will finish first"}');
INSERT INTO "requests" VALUES(1.74081784023928618429e+09,'{"id":"r115","by":"operator","order":{"action":"maintenance","start":"2025-03-11T08:00:00.000Z","end":"2025-03-11T10:46:40.000Z","reason":"grease","every_days":null}}','{"id":"r115","accepted":true,"message":"Maintenance r115: 2025-03-11 08:00:00 UTC to 2025-03-11 10:46:40 UTC"}');
INSERT INTO "requests" VALUES(1.74081784023928618429e+09,'{"id":"r116","by":"operator","order":{"action":"observe","source":"flare","ra_deg":10.0,"dec_deg":84.0,"flux_jy":null,"expires_days":2.0,"cadence_days":1.0,"start":"2025-03-04T08:00:00.000Z","until":"2025-03-10T08:00:00.000Z","now":false,"radius_deg":0.5,"most_s":null}}','{"id":"r116","accepted":true,"message":"flare holds no listed source, so its centre will be observed from about 2025-03-04 08:00:00 UTC, if the dish is free (Paused by operator until resumed: a bird), and then every 24.0 h; the request lapses at 2025-03-10 08:00:00 UTC"}');
CREATE TABLE scans (
        command TEXT UNIQUE,  -- NULL where the scan was imported
        start REAL NOT NULL,
        end REAL NOT NULL,
        kind TEXT NOT NULL,
        source TEXT NOT NULL,
        az_deg REAL,
        outcome TEXT NOT NULL
    , rejected TEXT, el_deg REAL, pointing_source TEXT, pointing_offset_deg REAL, pointing_age_s REAL, ra_deg REAL, dec_deg REAL, observed_as TEXT);
INSERT INTO "scans" VALUES('run0-1',1.74081685099409532542e+09,1.74081736079409527774e+09,'pointing','P3',-9.46243984139613303341e-01,'ok',NULL,4.07677097246328088439e+01,NULL,NULL,NULL,1.51710933954962456484e+02,8.65108415452984758076e+01,'old name');
INSERT INTO "scans" VALUES('run0-2',1.74081736079409527774e+09,1.74081742079409527773e+09,'diode','P3',-1.11870664140653275353e+00,'ok',NULL,4.07371472571712160953e+01,NULL,NULL,NULL,1.51710933954962456484e+02,8.65108415452984758076e+01,'old name');
INSERT INTO "scans" VALUES('run0-3',1.74081742079409527773e+09,1.74081748599409532546e+09,'flux','P3',-1.1388917395937596666e+00,'ok',NULL,4.07332152418311395098e+01,'P3',0.0,60.0,1.51710933954962456484e+02,8.65108415452984758076e+01,'old name');
INSERT INTO "scans" VALUES('run0-4',1.74081749954872226715e+09,1.74081756474872231484e+09,'flux','P10',-1.16818779612503931275e+00,'ok','operator: interference',4.06195139640449269773e+01,'P3',0.108450846007039,1.3875462698936462402e+02,1.51167754811797721008e+02,8.66142878737390446968e+01,NULL);
INSERT INTO "scans" VALUES('run0-5',1.74081757829824423792e+09,1.74081764349824428565e+09,'flux','P4',-1.19164109812606966443e+00,'ok',NULL,4.05069046911925951821e+01,'P3',2.15646478196867358301e-01,2.17504148960113525396e+02,1.50648408477122075057e+02,8.67171639579541420062e+01,NULL);
INSERT INTO "scans" VALUES('run0-6',1.74081765670440649987e+09,1.7408177219044065476e+09,'flux','P11',-1.20068914959037442713e+00,'ok',NULL,4.05296941280072786639e+01,'P3',1.87834026889089789058e-01,2.95910311222076416026e+02,1.50992830480996417458e+02,8.66937942127137688413e+01,NULL);
INSERT INTO "scans" VALUES('run0-7',1.74081773660182714466e+09,1.74081780180182719226e+09,'flux','P13',-1.089498727608486206e+00,'failed',NULL,4.01468084528767406044e+01,'P3',5.76762621194484181863e-01,3.75807731866836547841e+02,1.50676049806408229869e+02,8.70847232064706844312e+01,NULL);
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
    , aliases TEXT);
INSERT INTO "sources" VALUES('P0',1.50164274419987975759e+02,8.73374149325114501607e+01,1.0,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
INSERT INTO "sources" VALUES('P1',1.50174667602025181168e+02,8.71736419326595637392e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
INSERT INTO "sources" VALUES('P2',1.51186523420940233108e+02,85.4877827046173,0.1,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
INSERT INTO "sources" VALUES('P3',1.51710933954962456484e+02,8.65108415452984758076e+01,1.0,'target',NULL,1.0,1,'R1001+86',259200.0,'["Third", "Q 3"]');
INSERT INTO "sources" VALUES('P4',1.50648408477122075057e+02,8.67171639579541420062e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
INSERT INTO "sources" VALUES('P5',1.49342538434278026215e+02,8.69073007102345655976e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
INSERT INTO "sources" VALUES('P6',1.52037973322186189756e+02,8.70633539120857733416e+01,1.0,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
INSERT INTO "sources" VALUES('P7',1.49462901159533714692e+02,8.66389499511517158225e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
INSERT INTO "sources" VALUES('P8',1.50766939912552800249e+02,8.4170211442736089678e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
INSERT INTO "sources" VALUES('P9',1.5016777596580351428e+02,8.63091735038673846247e+01,1.0,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
INSERT INTO "sources" VALUES('P10',1.51167754811797721008e+02,8.66142878737390446968e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
INSERT INTO "sources" VALUES('P11',1.50992830480996417458e+02,8.66937942127137688413e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
INSERT INTO "sources" VALUES('P12',1.47811619967933637553e+02,8.42012626289969574617e+01,1.0,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
INSERT INTO "sources" VALUES('P13',1.50676049806408229869e+02,8.70847232064706844312e+01,0.1,'target',NULL,1.0,1,'R1001+86',259200.0,'[]');
CREATE INDEX scans_by_start ON scans (start);
CREATE INDEX events_by_time ON events (time);
CREATE INDEX events_by_kind ON events (kind);
CREATE INDEX scans_by_source ON scans (source, start);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('events',20);
COMMIT;
