PRAGMA user_version = 2;
CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    path TEXT NOT NULL UNIQUE,
    folder TEXT NOT NULL,
    signature TEXT NOT NULL,
    size INTEGER NOT NULL,
    category TEXT NOT NULL,
    kind TEXT NOT NULL,
    own_publish TEXT,
    completeness INTEGER NOT NULL,
    inferred INTEGER NOT NULL,
    is_readme INTEGER NOT NULL,
    is_gap INTEGER NOT NULL,
    has_cadence INTEGER NOT NULL
  );
INSERT INTO files VALUES (1, 'Books.md', '', '2187330:62:1797749797107', 62, 'unknown', 'unknown', 'public', 5, 1, 0, 1, 0);
INSERT INTO files VALUES (2, 'TELOS/GOALS.md', 'TELOS', '2187332:34:1797749797107', 34, 'domain', 'collection', NULL, 0, 1, 0, 1, 0);
INSERT INTO files VALUES (3, 'Security/SECURITY_RULES.md', 'Security', '2187370:25:1797749799943', 25, 'unknown', 'unknown', NULL, 0, 1, 0, 1, 0);
INSERT INTO files VALUES (4, 'MEMORY/Tea.md', 'MEMORY', '2187374:132:1797749800667', 132, 'memory', 'narrative', 'false', 35, 0, 0, 1, 0);
INSERT INTO files VALUES (6, 'MEMORY/Dog.md', 'MEMORY', '2187369:132:1797749800695', 132, 'memory', 'narrative', 'false', 35, 0, 0, 1, 0);
INSERT INTO files VALUES (8, 'MEMORY/Garden.md', 'MEMORY', '2187378:138:1797749800719', 138, 'memory', 'narrative', 'false', 35, 0, 0, 1, 0);
INSERT INTO files VALUES (9, 'MEMORY/Vehicles.md', 'MEMORY', '2187385:139:1797749800991', 139, 'memory', 'narrative', 'false', 35, 0, 0, 1, 0);
INSERT INTO files VALUES (10, 'DA/nova/DA_IDENTITY.md', 'DA/nova', '2187387:703:1797749801279', 703, 'identity', 'reference', 'false', 50, 0, 0, 0, 0);
CREATE TABLE documents (id INTEGER PRIMARY KEY, etag TEXT, modified_at REAL NOT NULL, json TEXT NOT NULL);
INSERT INTO documents VALUES (1, 'f3d76e2dfe9da69e3a7adf85f9adf752aed78eb8', 1797749797107.7034, '{"title":"Books","preview":"- **Emma** — Austen · ★7","category":"unknown","kind":"unknown","own_publish":"public","review_cadence_days":0,"completeness":5,"has_tbd":false,"word_count":8,"inferred":true,"problem":null,"interview_phase":null,"updated":null,"items":null,"generated":false,"frontmatter_raw":{"publish":"public"},"warnings":[]}');
INSERT INTO documents VALUES (2, '5b8d1e1864db3397f01585f10b252e60a0fe9d1c', 1797749797107.7034, '{"title":"Goals","preview":"G1: Sail to the islands","category":"domain","kind":"collection","own_publish":null,"review_cadence_days":0,"completeness":0,"has_tbd":false,"word_count":8,"inferred":true,"problem":null,"interview_phase":1,"updated":null,"items":[{"name":"G1: Sail to the islands"}],"generated":false,"frontmatter_raw":{},"warnings":[]}');
INSERT INTO documents VALUES (3, 'f4ef8409ca2ba6195072979c1a8662a04c2d1ba0', 1797749799943.7036, '{"title":"SECURITY_RULES","preview":"Never share the boat key.","category":"unknown","kind":"unknown","own_publish":null,"review_cadence_days":0,"completeness":0,"has_tbd":false,"word_count":5,"inferred":true,"problem":null,"interview_phase":null,"updated":null,"items":null,"generated":false,"frontmatter_raw":{},"warnings":[]}');
INSERT INTO documents VALUES (4, '795dad71e4cdcdf99aa09655cadae86e118c449d', 1797749800663.7036, '{"title":"tea","preview":"Cares about the tea.","category":"memory","kind":"narrative","own_publish":"false","review_cadence_days":0,"completeness":35,"has_tbd":false,"word_count":6,"inferred":false,"problem":null,"interview_phase":null,"updated":"2026-06-01","items":null,"generated":false,"frontmatter_raw":{"category":"memory","kind":"narrative","publish":"false","review_cadence":"never","last_updated":"2026-06-01"},"warnings":[]}');
INSERT INTO documents VALUES (6, '51733b02c65a93f38b2a951198b6372d4c7380b0', 1797749800695.7036, '{"title":"dog","preview":"Cares about the dog.","category":"memory","kind":"narrative","own_publish":"false","review_cadence_days":0,"completeness":35,"has_tbd":false,"word_count":6,"inferred":false,"problem":null,"interview_phase":null,"updated":"2026-06-01","items":null,"generated":false,"frontmatter_raw":{"category":"memory","kind":"narrative","publish":"false","review_cadence":"never","last_updated":"2026-06-01"},"warnings":[]}');
INSERT INTO documents VALUES (8, '6a111696c280630ef2e60e4966f9391175ad3859', 1797749800715.7036, '{"title":"garden","preview":"Cares about the garden.","category":"memory","kind":"narrative","own_publish":"false","review_cadence_days":0,"completeness":35,"has_tbd":false,"word_count":6,"inferred":false,"problem":null,"interview_phase":null,"updated":"2026-06-01","items":null,"generated":false,"frontmatter_raw":{"category":"memory","kind":"narrative","publish":"false","review_cadence":"never","last_updated":"2026-06-01"},"warnings":[]}');
INSERT INTO documents VALUES (9, '6e71e21e3eb02ca0c22c61870dd1b701a522934b', 1797749800991.7036, '{"title":"vehicles","preview":"Has a boat and a bike.","category":"memory","kind":"narrative","own_publish":"false","review_cadence_days":0,"completeness":35,"has_tbd":false,"word_count":8,"inferred":false,"problem":null,"interview_phase":null,"updated":"2026-06-01","items":null,"generated":false,"frontmatter_raw":{"category":"memory","kind":"narrative","publish":"false","review_cadence":"never","last_updated":"2026-06-01"},"warnings":[]}');
INSERT INTO documents VALUES (10, '8fa23fa584b2e44e4a94ed6896fa1b1401150cad', 1797749801279.7036, '{"title":"DA Identity — Nova","preview":"<!-- Pulse makes this page from the YAML file beside it. Edit that one. --> - **Name:** Nova - **Full Name:** Nova","category":"identity","kind":"reference","own_publish":"false","review_cadence_days":0,"completeness":50,"has_tbd":false,"word_count":87,"inferred":false,"problem":null,"interview_phase":4,"updated":"2026-06-01","items":null,"generated":true,"frontmatter_raw":{"category":"identity","kind":"reference","publish":"false","review_cadence":"never","last_updated":"2026-06-01","generated":"true"},"public_outline":{"title":"DA Identity — Nova","preview":"- **Name:** Nova - **Full Name:** Nova - **Display:** Nova","word_count":72},"warnings":[]}');
CREATE VIRTUAL TABLE search USING fts5(
    title, body, content = '', contentless_delete = 1, tokenize = 'porter unicode61 remove_diacritics 2'
  );
DELETE FROM search_data;
INSERT INTO search_data VALUES (1, X'0A198107');
INSERT INTO search_data VALUES (10, X'00000002FF00000101090B0009010101010100000202010102020000010301010303000001040101040401010105010105050000010601010606010101070101070700000108010108080000010901010909000001');
INSERT INTO search_data VALUES (137438953473, X'0000007C0230370106010105010661757374656E01060101040104626F6F6B010C0203010102060104656D6D61010601010301026731020601010302036F616C020C020301010209010669736C616E64020601010701047361696C0206010104010474656C6F020601010802026865020601010602016F020601010504080D0E0B090D0D0B0B09');
INSERT INTO search_data VALUES (274877906945, X'000000560530626F6174030601010501036B6569030601010601056E657665720306010102010472756C65030A030401010901057365637572030C020401010703020468617265030601010301037468650306010104040B0A0C0D0F0B');
INSERT INTO search_data VALUES (412316860417, X'0000003F063061626F75740406010104010463617265040601010301066D656D6F726904060101070103746561040E02030101020604020268650406010105040C0B0D0E');
INSERT INTO search_data VALUES (549755813889, X'00000041063061626F757405060101040104626F6174050E02030101020604010463617265050601010301066D656D6F7269050601010701037468650506010105040C0F0B0D');
INSERT INTO search_data VALUES (687194767361, X'00000040063061626F7574060601010401046361726506060101030103646F67060E0203010102060401066D656D6F7269060601010701037468650606010105040C0B0E0D');
INSERT INTO search_data VALUES (824633720833, X'00000041063061626F75740706010104010462696B65070E02030101020604010463617265070601010301066D656D6F7269070601010701037468650706010105040C0F0B0D');
INSERT INTO search_data VALUES (962072674305, X'00000043063061626F757408060101040104636172650806010103010667617264656E080E0203010102060401066D656D6F7269080601010701037468650806010105040C0B110D');
INSERT INTO search_data VALUES (1099511627777, X'0000005102306109080101040502026E640906010106010462696B65090601010802036F6174090601010501026861090601010301066D656D6F72690906010109010676656869636C090C02030101020A0409090B0A090D');
INSERT INTO search_data VALUES (1236950581249, X'0000025407303362383266360A0601011A010235300A1A01011F04040404040604040404010237300A0601012B010361736B0A06010142020775746F6E6F6D690A06010136010562657369640A0601010D010363616E0A0601013702046865636B0A0601014002046F6C6F720A0601011903066D706F7375720A060101260204726561740A0601013B02057572696F730A06010132010264610A0E02050101024404020569726563740A0601012E030573706C61690A060101170104656469740A0601010F02056E657267690A060101200308746875736961736D0A0601011E02067870726573730A06010122010466696C650A0601010C02056F726D616C0A0601012C0203726F6D0A060101090203756C6C0A0601011401056964656E740A0C03050101034602046E6974690A060101380201740A0601010E01056C6561726E0A0601013E02026F670A0601013D01046D616B650A0601010602037573740A0601014101046E616D650A080101120502036F6E650A0601014303037469660A0601013A030276610A10040101041105042F01026F6E0A0601011102047074696D0A060101280104706167650A0601010802056572736F6E0A0601011D02036C61790A06010134020572656369730A060101300305696D6172690A0601011C0203756C730A06010105010672656D696E640A0601013C030473696C690A0601012402036F6C650A0601011B03047574696E0A0601013F010473656E640A060101390104746861740A060101100301650A0601010A0301690A0601010701067761726D74680A0601012A010479616D6C0A0601010B040D13090A0E0C0A0B0B0D0B0C0D0C0C0B0C0F0D0B0C0A0A0F0B080C090B0A0C0A0A0E090B0B0C0A0C0C0A0D0B0A0B0B0B08080D');
INSERT INTO search_data VALUES (9007749010554880, X'04000000000000010000000000000000000000000000000000000000000000050000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000');
INSERT INTO search_data VALUES (9008023888461824, X'04000000000000010000000000000000000000000000000000000000000000000000000000000007000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000');
DELETE FROM search_idx;
INSERT INTO search_idx VALUES (1, X'', 2);
INSERT INTO search_idx VALUES (2, X'', 2);
INSERT INTO search_idx VALUES (3, X'', 2);
INSERT INTO search_idx VALUES (4, X'', 2);
INSERT INTO search_idx VALUES (5, X'', 2);
INSERT INTO search_idx VALUES (6, X'', 2);
INSERT INTO search_idx VALUES (7, X'', 2);
INSERT INTO search_idx VALUES (8, X'', 2);
INSERT INTO search_idx VALUES (9, X'', 2);
DELETE FROM search_docsize;
INSERT INTO search_docsize VALUES (1, X'0205', 1);
INSERT INTO search_docsize VALUES (2, X'0208', 1);
INSERT INTO search_docsize VALUES (3, X'0408', 2);
INSERT INTO search_docsize VALUES (4, X'0207', 3);
INSERT INTO search_docsize VALUES (6, X'0207', 5);
INSERT INTO search_docsize VALUES (8, X'0207', 7);
INSERT INTO search_docsize VALUES (9, X'0209', 8);
INSERT INTO search_docsize VALUES (10, X'0546', 9);
DELETE FROM search_config;
INSERT INTO search_config VALUES ('automerge', 8);
INSERT INTO search_config VALUES ('crisismerge', 64);
INSERT INTO search_config VALUES ('version', 4);
CREATE INDEX files_by_folder ON files (folder);
CREATE INDEX files_readmes ON files (folder) WHERE is_readme;
