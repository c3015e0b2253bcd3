--
-- PostgreSQL database dump
--


-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: _sqlx_migrations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);


--
-- Name: clock; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.clock (
    id bigint NOT NULL,
    tick bigint NOT NULL
);


--
-- Name: confirmations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.confirmations (
    address_hash text NOT NULL,
    since bigint NOT NULL,
    count bigint NOT NULL
);


--
-- Name: contents; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.contents (
    id bigint NOT NULL,
    document bigint NOT NULL,
    source text NOT NULL,
    created bigint NOT NULL,
    omitted bigint NOT NULL,
    fragments text NOT NULL
);


--
-- Name: deliveries; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.deliveries (
    id bigint NOT NULL,
    subscriber bigint NOT NULL,
    address text NOT NULL,
    host text NOT NULL,
    cargo text NOT NULL,
    urgent boolean NOT NULL,
    state text NOT NULL,
    due bigint NOT NULL,
    leased boolean NOT NULL,
    attempts bigint NOT NULL,
    reason text,
    created bigint NOT NULL
);


--
-- Name: devices; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.devices (
    id bigint NOT NULL,
    subscriber bigint NOT NULL,
    endpoint text NOT NULL,
    p256dh text NOT NULL,
    auth text NOT NULL,
    label text NOT NULL,
    created bigint NOT NULL
);


--
-- Name: documents; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.documents (
    id bigint NOT NULL,
    source bigint NOT NULL,
    source_name text NOT NULL,
    is_version boolean NOT NULL,
    previous bigint,
    remember boolean NOT NULL,
    created bigint NOT NULL,
    bytes bigint NOT NULL,
    idempotency_key text,
    warnings text NOT NULL,
    body text NOT NULL
);


--
-- Name: emails; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.emails (
    subscriber bigint NOT NULL,
    address text NOT NULL,
    state text NOT NULL,
    confirm_token text NOT NULL,
    unsubscribe_token text NOT NULL
);


--
-- Name: gone_webhooks; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.gone_webhooks (
    subscriber bigint NOT NULL,
    url text NOT NULL
);


--
-- Name: held; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.held (
    profile bigint NOT NULL,
    document bigint NOT NULL,
    subscriber bigint NOT NULL,
    content bigint NOT NULL,
    fragments bigint NOT NULL,
    due bigint NOT NULL,
    scheduled boolean NOT NULL
);


--
-- Name: inbox; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.inbox (
    document bigint NOT NULL,
    profile bigint NOT NULL,
    subscriber bigint NOT NULL,
    content bigint NOT NULL
);


--
-- Name: links; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.links (
    source bigint NOT NULL,
    hash text NOT NULL,
    url text NOT NULL,
    done boolean NOT NULL,
    attempts bigint NOT NULL,
    place bigint NOT NULL,
    listed bigint NOT NULL,
    due bigint NOT NULL
);


--
-- Name: nodes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.nodes (
    id bigint NOT NULL,
    address text NOT NULL,
    shard bigint NOT NULL,
    shards bigint NOT NULL,
    profiles bigint NOT NULL,
    memory bigint NOT NULL,
    seen bigint NOT NULL
);


--
-- Name: profiles; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.profiles (
    id bigint NOT NULL,
    subscriber bigint NOT NULL,
    revision bigint NOT NULL,
    name text,
    paused boolean NOT NULL,
    created bigint NOT NULL,
    updated bigint NOT NULL,
    problem text
);


--
-- Name: remembered; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.remembered (
    profile bigint NOT NULL,
    key_hash text NOT NULL,
    document bigint NOT NULL
);


--
-- Name: revisions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.revisions (
    id bigint NOT NULL,
    until bigint,
    ended bigint,
    slice bigint NOT NULL,
    profile bigint NOT NULL,
    subscriber bigint NOT NULL,
    routing text NOT NULL,
    xml text NOT NULL
);


--
-- Name: settings; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.settings (
    name text NOT NULL,
    value text NOT NULL
);


--
-- Name: sources; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sources (
    id bigint NOT NULL,
    name text NOT NULL,
    created bigint NOT NULL,
    settings text NOT NULL,
    version bigint,
    latest bigint,
    last_success bigint,
    last_error text,
    last_error_at bigint,
    repairs text NOT NULL,
    next_poll bigint,
    poll_lease bigint NOT NULL,
    poll_state text NOT NULL
);


--
-- Name: subscribers; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.subscribers (
    id bigint NOT NULL,
    created bigint NOT NULL,
    suspended boolean NOT NULL,
    time_zone text,
    quiet_start bigint,
    quiet_end bigint,
    webhook_secret text NOT NULL
);


--
-- Name: tokens; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.tokens (
    id bigint NOT NULL,
    hash text NOT NULL,
    role text NOT NULL,
    subscriber bigint,
    sources text NOT NULL,
    label text NOT NULL,
    created bigint NOT NULL
);


--
-- Name: work; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.work (
    document bigint NOT NULL,
    low bigint NOT NULL,
    high bigint NOT NULL,
    announced boolean NOT NULL
);


--
-- Data for Name: _sqlx_migrations; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public._sqlx_migrations (version, description, installed_on, success, checksum, execution_time) FROM stdin;
1	schema	2026-12-20 06:36:02.072451+00	t	\\xfd53aae7a2e83289c4bf1da5f915c0f1ad1eb1580a2e9a0cf5e43fb0f1239a76f9066a43654749635b370bb062793f26	229739354
\.


--
-- Data for Name: clock; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.clock (id, tick) FROM stdin;
1	35
\.


--
-- Data for Name: confirmations; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.confirmations (address_hash, since, count) FROM stdin;
7Nm8xGrfbzgWNUbbw3cqgS3jZYtn2wpbqUNSh5O2r98	1797748562431	1
\.


--
-- Data for Name: contents; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.contents (id, document, source, created, omitted, fragments) FROM stdin;
260294160715061902	5	feed	1797748563946	0	["<story>Story 2</story>"]
260294160825901527	6	feed	1797748563972	0	["<linked>two</linked>"]
260294166021273525	7	feed	1797748565211	0	["<story>Story 3</story>"]
260294166837919052	15	events	1797748565405	1	["<n>a</n>","<n>b</n>","<n>c</n>"]
260294167460280782	16	events	1797748565554	0	["<n>R&amp;D 警報</n>"]
260294167617553452	17	once	1797748565591	0	["<n>no name</n>"]
260294168134828526	20	urgent	1797748565715	0	["<n>flood</n>"]
260294171625134611	27	held	1797748566547	0	["<n>first</n>"]
260294171767910377	28	held	1797748566581	0	["<n>second</n>"]
260294172023852234	31	versions	1797748566642	0	["<before>old</before>"]
\.


--
-- Data for Name: deliveries; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.deliveries (id, subscriber, address, host, cargo, urgent, state, due, leased, attempts, reason, created) FROM stdin;
260294160740365192	260294154153898598	{"webhook":"http://127.0.0.1:9473/stories"}	127.0.0.1:9473	{"item":[{"document":5,"profile":2},260294160715061902]}	f	sent	1797748563977	f	1	\N	1797748563946
260294160829386539	260294154153898598	{"webhook":"http://127.0.0.1:9473/stories"}	127.0.0.1:9473	{"item":[{"document":6,"profile":3},260294160825901527]}	f	sent	1797748564089	f	1	\N	1797748563972
260294154366974003	260294154153898598	{"email":"unconfirmed@example.org"}	smtp	"confirmation"	f	pending	1797748570425	f	2	SMTP: Connection error: Connection refused (os error 111)	1797748562432
260294166033633688	260294154153898598	{"webhook":"http://127.0.0.1:9473/stories"}	127.0.0.1:9473	{"item":[{"document":7,"profile":2},260294166021273525]}	f	sent	1797748565291	f	1	\N	1797748565211
260294166839040445	260294154153898598	{"webhook":"http://127.0.0.1:9473/gone"}	127.0.0.1:9473	{"item":[{"document":15,"profile":8},260294166837919052]}	f	failed	1797748565523	f	1	HTTP 410 Gone	1797748565405
260294166839040444	260294154153898598	{"device":"260294154411576668"}	127.0.0.1:9473	{"item":[{"document":15,"profile":8},260294166837919052]}	f	sent	1797748565523	f	1	\N	1797748565405
260294167460280783	260294154153898598	{"device":"260294154411576668"}	127.0.0.1:9473	{"item":[{"document":16,"profile":8},260294167460280782]}	f	sent	1797748565605	f	1	\N	1797748565554
260294167460280784	260294154153898598	{"webhook":"http://127.0.0.1:9473/gone"}	127.0.0.1:9473	{"item":[{"document":16,"profile":8},260294167460280782]}	f	skipped	1797748565605	f	1	the webhook answered 410 Gone; saving the profile again turns it back on	1797748565554
260294167633266234	260294154153898598	{"ntfy":{"url":"http://127.0.0.1:9473/ntfy/a","token":"tk_1"}}	127.0.0.1:9473	{"item":[{"document":17,"profile":9},260294167617553452]}	f	sent	1797748565631	f	1	\N	1797748565591
260294167633266235	260294154153898598	{"ntfy":{"url":"http://127.0.0.1:9473/ntfy/b","token":null}}	127.0.0.1:9473	{"item":[{"document":17,"profile":9},260294167617553452]}	f	sent	1797748565631	f	1	\N	1797748565591
260294167633266237	260294154153898598	{"email":"former@example.org"}	smtp	{"item":[{"document":17,"profile":10},260294167617553452]}	f	skipped	1797748565631	f	1	the address is not confirmed, or has unsubscribed	1797748565591
260294167765982774	260294154153898598	{"device":"260294154411576668"}	127.0.0.1:9473	"test"	f	sent	1797748565689	f	1	\N	1797748565627
260294167633266239	260294154153898598	{"webhook":"http://127.0.0.1:9473/in-flight"}	127.0.0.1:9473	{"item":[{"document":17,"profile":11},260294167617553452]}	f	pending	1797748581362	t	0	\N	1797748565591
260294172034335532	260294154153898598	{"webhook":"http://127.0.0.1:9473/versions"}	127.0.0.1:9473	{"item":[{"document":31,"profile":30},260294172023852234]}	f	sent	1797748566711	f	1	\N	1797748566642
260294167633266238	260294154153898598	{"webhook":"http://127.0.0.1:9473/retried"}	127.0.0.1:9473	{"item":[{"document":17,"profile":11},260294167617553452]}	f	pending	1797748572279	f	2	HTTP 503 Service Unavailable	1797748565591
260294167633266236	260294154153898598	{"email":"reader@example.org"}	smtp	{"item":[{"document":17,"profile":10},260294167617553452]}	f	pending	1797748572279	f	2	SMTP: Connection error: Connection refused (os error 111)	1797748565591
260294168149739974	260294154153898598	{"device":"260294154411576668"}	127.0.0.1:9473	{"item":[{"document":20,"profile":19},260294168134828526]}	t	pending	1797748572872	f	2	HTTP 503 Service Unavailable	1797748565715
260294171076747280	260294154153898598	{"webhook":"http://127.0.0.1:9473/retried"}	127.0.0.1:9473	{"digest":[[[{"document":17,"profile":12},260294167617553452]],0]}	f	pending	1797748583638	t	0	\N	1797748566411
\.


--
-- Data for Name: devices; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.devices (id, subscriber, endpoint, p256dh, auth, label, created) FROM stdin;
260294154411576668	260294154153898598	http://127.0.0.1:9473/phone	BCMCxCMMVFQDhf8wOwuK1WTImcw-a6EEm0M3BLeRovSflMfEFhS_anxWovwGXafCavjrtMDEZNTEkJj7aLeS5Iw	AAECAwQFBgcICQoLDA0ODw	Téléphone	1797748562443
\.


--
-- Data for Name: documents; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.documents (id, source, source_name, is_version, previous, remember, created, bytes, idempotency_key, warnings, body) FROM stdin;
4	260294155170606196	feed	t	\N	t	1797748562646	119	\N	[]	<feed xmlns="http://www.w3.org/2005/Atom"><entry><id>1</id><title>Story 1</title><link href="/story/1"/></entry></feed>
5	260294155170606196	feed	t	4	t	1797748563925	189	\N	[]	<feed xmlns="http://www.w3.org/2005/Atom"><entry><id>2</id><title>Story 2</title><link href="/story/2"/></entry><entry><id>1</id><title>Story 1</title><link href="/story/1"/></entry></feed>
6	260294155170606196	feed	f	\N	t	1797748563952	17	\N	[]	<r><i>two</i></r>
7	260294155170606196	feed	t	5	t	1797748565194	119	\N	[]	<feed xmlns="http://www.w3.org/2005/Atom"><entry><id>3</id><title>Story 3</title><link href="/story/3"/></entry></feed>
15	260294166755285207	events	f	\N	f	1797748565386	50	\N	[]	<r><i>a</i><i>b</i><i>c</i><i>one too many</i></r>
16	260294166755285207	events	f	\N	f	1797748565541	28	first	["1:8: a bare `&` should be written `&amp;`; it is read as text"]	<r><i>R&amp;D 警報</i></r>
17	260294167528691596	once	f	\N	f	1797748565572	21	\N	[]	<r><i>no name</i></r>
20	260294168085968033	urgent	f	\N	f	1797748565703	19	\N	[]	<r><i>flood</i></r>
27	260294171576138631	held	f	\N	f	1797748566536	19	\N	[]	<r><i>first</i></r>
28	260294171576138631	held	f	\N	f	1797748566566	20	\N	[]	<r><i>second</i></r>
31	260294171862991458	versions	t	\N	f	1797748566624	17	\N	[]	<r><i>old</i></r>
33	260294172343595842	slow	f	\N	f	1797748566722	2807	\N	[]	<r><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i><i></i></r>
34	260294171862991458	versions	t	31	f	1797748566733	31	\N	[]	<r><i>old</i><i>waiting</i></r>
\.


--
-- Data for Name: emails; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.emails (subscriber, address, state, confirm_token, unsubscribe_token) FROM stdin;
260294154153898598	reader@example.org	confirmed	tUJ3T8P5aDpHaRB0PfrziRm1aEQv5O0YD9DdeHWDtfqc	tKp5ftfXOR_9pnAwnZsRSndVgr0_OtNlKNPXpTPXcYWU
260294154153898598	unconfirmed@example.org	pending	tCF13Sa6XpT80PcqXI5p2aZ6mrVAWCPP9G9SO66i4-cg	t9Ir9eUXtH_Yo7RSBBG483T2ZwU8d3mnO56vB8JJ5o-g
260294154153898598	former@example.org	unsubscribed	txEYviSKJ3IsrRFHqcd3RNknFyMajURXAADrha7Bo71Q	tZnePeI0atoiAMrfycwGSfzni785XdOiafTbnhRtofu4
\.


--
-- Data for Name: gone_webhooks; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.gone_webhooks (subscriber, url) FROM stdin;
260294154153898598	http://127.0.0.1:9473/gone
\.


--
-- Data for Name: held; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.held (profile, document, subscriber, content, fragments, due, scheduled) FROM stdin;
21	27	260294154153898598	260294171625134611	1	1797748626451	t
26	27	260294154750143751	260294171625134611	1	1797811140000	f
21	28	260294154153898598	260294171767910377	1	1797748626451	t
26	28	260294154750143751	260294171767910377	1	1797811140000	f
22	27	260294154153898598	260294171625134611	1	9223372036854775807	t
22	28	260294154153898598	260294171767910377	1	9223372036854775807	t
\.


--
-- Data for Name: inbox; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.inbox (document, profile, subscriber, content) FROM stdin;
5	2	260294154153898598	260294160715061902
6	3	260294154153898598	260294160825901527
7	2	260294154153898598	260294166021273525
15	8	260294154153898598	260294166837919052
16	8	260294154153898598	260294167460280782
17	9	260294154153898598	260294167617553452
17	10	260294154153898598	260294167617553452
17	11	260294154153898598	260294167617553452
17	12	260294154153898598	260294167617553452
17	14	260294154153898598	260294167617553452
20	19	260294154153898598	260294168134828526
27	21	260294154153898598	260294171625134611
27	22	260294154153898598	260294171625134611
27	26	260294154750143751	260294171625134611
28	21	260294154153898598	260294171767910377
28	22	260294154153898598	260294171767910377
28	26	260294154750143751	260294171767910377
31	30	260294154153898598	260294172023852234
\.


--
-- Data for Name: links; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.links (source, hash, url, done, attempts, place, listed, due) FROM stdin;
260294155170606196	nOlVDtn1g412ZRwtciCLV_EAS21ufxDniYygDY0p66A	http://127.0.0.1:9473/story/1	t	0	260294155275208251	5	0
260294155170606196	togZZnVdAvziu39VuwL_JEr49-s48r9umjzI7k9LLxE	http://127.0.0.1:9473/story/2	t	1	260294160648022213	5	0
260294155170606196	QVCRvClxaulLLHUJb1XEPpoQmnEqpIBGz2_wyjQYG2g	http://127.0.0.1:9473/story/3	f	1	260294165953932266	7	1797748625206
\.


--
-- Data for Name: nodes; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.nodes (id, address, shard, shards, profiles, memory, seen) FROM stdin;
260294153975751997	127.0.0.1:33129	1	1	17	65347584	1797748568379
\.


--
-- Data for Name: profiles; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.profiles (id, subscriber, revision, name, paused, created, updated, problem) FROM stdin;
1	260294154793115918	1	unheard	f	1797748562539	1797748562539	\N
2	260294154153898598	2	stories	f	1797748562585	1797748562585	\N
3	260294154153898598	3	linked	f	1797748562607	1797748562607	\N
8	260294154153898598	8	events	f	1797748565279	1797748565279	\N
9	260294154153898598	9	ntfy	f	1797748565302	1797748565302	\N
10	260294154153898598	10	mail	f	1797748565318	1797748565318	\N
11	260294154153898598	11	retried	f	1797748565331	1797748565331	\N
12	260294154153898598	12	retried digest	f	1797748565347	1797748565347	\N
13	260294154153898598	13	stopped	f	1797748565355	1797748565355	on the document of "once" from 2026-12-20T06:36:05Z, it was stopped because "no name" cannot be the name of an element in its result
19	260294154153898598	19	urgent	f	1797748565685	1797748565685	\N
21	260294154153898598	21	digest	f	1797748566451	1797748566451	\N
23	260294154153898598	23	hourly	f	1797748566475	1797748566475	\N
24	260294154153898598	24	daily	f	1797748566491	1797748566491	\N
25	260294154153898598	25	monthly	f	1797748566507	1797748566507	\N
26	260294154750143751	26	quiet	f	1797748566523	1797748566523	\N
22	260294154153898598	29	paused	t	1797748566463	1797748566595	\N
32	260294154750143751	32	\N	f	1797748566705	1797748566705	\N
30	260294154153898598	35	versions	f	1797748566608	1797748566752	\N
\.


--
-- Data for Name: remembered; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.remembered (profile, key_hash, document) FROM stdin;
2	37c0c6705f64100b406d0711e7c7b4ea	5
2	faa23273a3e42b5fc2d1db6e5062d70f	7
\.


--
-- Data for Name: revisions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.revisions (id, until, ended, slice, profile, subscriber, routing, xml) FROM stdin;
1	\N	\N	64504	1	260294154793115918	{"to":["all_devices"]}	<Profile name="unheard"><XML-QL>WHERE <i>$x</> IN "events" CONSTRUCT <n>$x</></XML-QL><PushMode></PushMode></Profile>
2	\N	\N	3283	2	260294154153898598	{"to":[{"webhook":"http://127.0.0.1:9473/stories"}]}	<Profile name="stories"><XML-QL>WHERE <entry><id>$id</><title>$t</></> IN "feed" KEY $id CONSTRUCT <story>$t</></XML-QL><PushMode><PushTo><address>http://127.0.0.1:9473/stories</address></PushTo></PushMode></Profile>
3	\N	\N	3283	3	260294154153898598	{"to":[{"webhook":"http://127.0.0.1:9473/stories"}]}	<Profile name="linked"><XML-QL>WHERE <i>$x</> IN "feed" CONSTRUCT <linked>$x</></XML-QL><PushMode><PushTo><address>http://127.0.0.1:9473/stories</address></PushTo></PushMode></Profile>
8	\N	\N	3283	8	260294154153898598	{"to":["all_devices",{"webhook":"http://127.0.0.1:9473/gone"}]}	<Profile name="events"><XML-QL>WHERE <i>$x</> IN "events" CONSTRUCT <n>$x</></XML-QL><PushMode><PushTo><address>push:</address><address>http://127.0.0.1:9473/gone</address></PushTo></PushMode></Profile>
9	\N	\N	3283	9	260294154153898598	{"to":[{"ntfy":{"url":"http://127.0.0.1:9473/ntfy/a","token":"tk_1"}},{"ntfy":{"url":"http://127.0.0.1:9473/ntfy/b","token":null}}]}	<Profile name="ntfy"><XML-QL>WHERE <i>$x</> IN "once" CONSTRUCT <n>$x</></XML-QL><PushMode><PushTo><address token="tk_1">ntfy:http://127.0.0.1:9473/ntfy/a</address><address>ntfy:http://127.0.0.1:9473/ntfy/b</address></PushTo></PushMode></Profile>
10	\N	\N	3283	10	260294154153898598	{"to":[{"email":"reader@example.org"},{"email":"former@example.org"}]}	<Profile name="mail"><XML-QL>WHERE <i>$x</> IN "once" CONSTRUCT <n>$x</></XML-QL><PushMode><PushTo><address>reader@example.org</address><address>former@example.org</address></PushTo></PushMode></Profile>
11	\N	\N	3283	11	260294154153898598	{"to":[{"webhook":"http://127.0.0.1:9473/retried"},{"webhook":"http://127.0.0.1:9473/in-flight"}]}	<Profile name="retried"><XML-QL>WHERE <i>$x</> IN "once" CONSTRUCT <n>$x</></XML-QL><PushMode><PushTo><address>http://127.0.0.1:9473/retried</address><address>http://127.0.0.1:9473/in-flight</address></PushTo></PushMode></Profile>
12	\N	\N	3283	12	260294154153898598	{"to":[{"webhook":"http://127.0.0.1:9473/retried"}],"every":[{"size":1,"unit":"second","at":null,"on":null,"zone":null},1797748565347]}	<Profile name="retried digest"><XML-QL>WHERE <i>$x</> IN "once" CONSTRUCT <n>$x</></XML-QL><PushMode><Every><PeriodType>second</PeriodType></Every><PushTo><address>http://127.0.0.1:9473/retried</address></PushTo></PushMode></Profile>
13	\N	\N	3283	13	260294154153898598	{"to":["all_devices"]}	<Profile name="stopped"><XML-QL>WHERE <i>$x</> IN "once" CONSTRUCT <$x/></XML-QL><PushMode></PushMode></Profile>
14	18	1797748565614	3283	14	0		
19	\N	\N	3283	19	260294154153898598	{"to":[{"device":"260294154411576668"}],"urgent":true}	<Profile name="urgent"><XML-QL>WHERE <i>$x</> IN "urgent" CONSTRUCT <n>$x</></XML-QL><PushMode><Urgent/><PushTo><address>push:260294154411576668</address></PushTo></PushMode></Profile>
21	\N	\N	3283	21	260294154153898598	{"to":[{"webhook":"http://127.0.0.1:9473/digest"}],"every":[{"size":1,"unit":"minute","at":null,"on":null,"zone":null},1797748566451]}	<Profile name="digest"><XML-QL>WHERE <i>$x</> IN "held" CONSTRUCT <n>$x</></XML-QL><PushMode><Every><PeriodType>minute</PeriodType></Every><PushTo><address>http://127.0.0.1:9473/digest</address></PushTo></PushMode></Profile>
23	\N	\N	3283	23	260294154153898598	{"to":["all_devices"],"every":[{"size":1,"unit":"hour","at":null,"on":null,"zone":null},1797748566475]}	<Profile name="hourly"><XML-QL>WHERE <i>$x</> IN "unused" CONSTRUCT <n>$x</></XML-QL><PushMode><Every><PeriodType>hour</PeriodType></Every></PushMode></Profile>
24	\N	\N	3283	24	260294154153898598	{"to":["all_devices"],"every":[{"size":1,"unit":"day","at":"08:00:00","on":null,"zone":null},1797748566491]}	<Profile name="daily"><XML-QL>WHERE <i>$x</> IN "unused" CONSTRUCT <n>$x</></XML-QL><PushMode><Every><PeriodType>day</PeriodType><At>08:00</At></Every></PushMode></Profile>
25	\N	\N	3283	25	260294154153898598	{"to":["all_devices"],"every":[{"size":1,"unit":"month","at":null,"on":31,"zone":null},1797748566507]}	<Profile name="monthly"><XML-QL>WHERE <i>$x</> IN "unused" CONSTRUCT <n>$x</></XML-QL><PushMode><Every><PeriodType>month</PeriodType><On>31</On></Every></PushMode></Profile>
26	\N	\N	9453	26	260294154750143751	{"to":[{"webhook":"http://127.0.0.1:9473/quiet"}]}	<Profile name="quiet"><XML-QL>WHERE <i>$x</> IN "held" CONSTRUCT <n>$x</></XML-QL><PushMode><PushTo><address>http://127.0.0.1:9473/quiet</address></PushTo></PushMode></Profile>
22	29	1797748566595	3283	22	260294154153898598	{"to":[{"webhook":"http://127.0.0.1:9473/paused"}],"every":[{"size":2,"unit":"week","at":"07:30:00","on":5,"zone":"Europe/Berlin"},1797748566463]}	<Profile name="paused"><XML-QL>WHERE <i>$x</> IN "held" CONSTRUCT <n>$x</></XML-QL><PushMode><Every><PeriodType>week</PeriodType><PeriodSize>2</PeriodSize><On>Friday</On><At>07:30</At><TimeZone>Europe/Berlin</TimeZone></Every><PushTo><address>http://127.0.0.1:9473/paused</address></PushTo></PushMode></Profile>
29	29	1797748566595	3283	22	260294154153898598	{"to":[{"webhook":"http://127.0.0.1:9473/paused"}],"every":[{"size":2,"unit":"week","at":"07:30:00","on":5,"zone":"Europe/Berlin"},1797748566463]}	<Profile name="paused"><XML-QL>WHERE <i>$x</> IN "held" CONSTRUCT <n>$x</></XML-QL><PushMode><Every><PeriodType>week</PeriodType><PeriodSize>2</PeriodSize><On>Friday</On><At>07:30</At><TimeZone>Europe/Berlin</TimeZone></Every><PushTo><address>http://127.0.0.1:9473/paused</address></PushTo></PushMode></Profile>
32	\N	\N	9453	32	260294154750143751	{"to":["all_devices"]}	<Profile><XPath source="slow">//i[//i[//i[//i[//none]]]]</XPath></Profile>
30	35	1797748566752	3283	30	260294154153898598	{"to":[{"webhook":"http://127.0.0.1:9473/versions"}]}	<Profile name="versions"><XML-QL>WHERE <i>$x</> IN "versions" CONSTRUCT <before>$x</></XML-QL><PushMode><PushTo><address>http://127.0.0.1:9473/versions</address></PushTo></PushMode></Profile>
35	\N	\N	3283	30	260294154153898598	{"to":[{"webhook":"http://127.0.0.1:9473/versions"}]}	<Profile name="versions"><XML-QL>WHERE <i>$x</> IN "versions" CONSTRUCT <after>$x</></XML-QL><PushMode><PushTo><address>http://127.0.0.1:9473/versions</address></PushTo></PushMode></Profile>
\.


--
-- Data for Name: settings; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.settings (name, value) FROM stdin;
vapid_key	qrpnMK9rM_oxc3IyL5cIQ0freB5tldnsSS80H__vEX4
first_admin_token	260294154004401668
\.


--
-- Data for Name: sources; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.sources (id, name, created, settings, version, latest, last_success, last_error, last_error_at, repairs, next_poll, poll_lease, poll_state) FROM stdin;
260294155170606196	feed	1797748562624	{"title":"Town news","url":"http://127.0.0.1:9473/old-feed","poll_seconds":1,"headers":{"X-Key":"secret"},"strict":false,"follow_links":true,"remember":true}	7	7	1797748565194	the linked document http://127.0.0.1:9473/story/3 failed: HTTP 503 Service Unavailable	1797748565206	[]	1797748625207	0	{"etag":"\\"1\\"","last_modified":"Sun, 01 Nov 2026 08:00:00 GMT","body_hash":"hXHSgOH3W_qqk7FcQ38SSV2gk-UDFETiWTcVhkQy7LM","moved_to":"http://127.0.0.1:9473/feed","failures":0}
260294166755285207	events	1797748565385	{}	\N	16	1797748565541	\N	\N	["1:8: a bare `&` should be written `&amp;`; it is read as text"]	\N	0	{}
260294155237934501	broken	1797748562640	{"title":null,"url":"http://127.0.0.1:9473/broken","poll_seconds":null,"headers":{},"strict":false,"follow_links":false,"remember":null}	\N	\N	\N	HTTP 500 Internal Server Error	1797748562654	[]	1797748863787	0	{"etag":null,"last_modified":null,"body_hash":null,"moved_to":null,"failures":1}
260294167528691596	once	1797748565569	{}	\N	17	1797748565572	\N	\N	[]	\N	0	{}
260294168085968033	urgent	1797748565702	{}	\N	20	1797748565703	\N	\N	[]	\N	0	{}
260294171576138631	held	1797748566535	{}	\N	28	1797748566566	\N	\N	[]	\N	0	{}
260294172343595842	slow	1797748566717	{}	\N	33	1797748566722	\N	\N	[]	\N	0	{}
260294171862991458	versions	1797748566603	{"title":"Timetable","url":null,"poll_seconds":null,"headers":{},"strict":true,"follow_links":false,"remember":null}	34	34	1797748566733	\N	\N	[]	\N	0	{"etag":null,"last_modified":null,"body_hash":null,"moved_to":null,"failures":0}
\.


--
-- Data for Name: subscribers; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.subscribers (id, created, suspended, time_zone, quiet_start, quiet_end, webhook_secret) FROM stdin;
260294154153898598	1797748562381	f	Asia/Yangon	\N	\N	whsec_Na3kIJ8bnj1epsHQR87SA7cpfBNuUedBLNpofdWDGVM=
260294154750143751	1797748562523	f	\N	0	1439	whsec_GqYyUNDd9CQRKskaBX4FhGyMRc/hIlrriKMaD9c0+78=
260294154793115918	1797748562534	t	\N	\N	\N	whsec_+0HfRoLrb8e2k0bSmPkHzZ89ICWvgCjjzmRgcX0Eg3w=
\.


--
-- Data for Name: tokens; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.tokens (id, hash, role, subscriber, sources, label, created) FROM stdin;
260294154022820188	IK2sCNgfJ6kQzkSdV4icjWXT_Xnrh86r-efSlRWvnJ4	admin	\N	[]	first start	1797748562350
260294154159236582	0wajgnmLx0bdHe9mTqsogt_Q3s8_BlDZB70_KkzDQg8	subscriber	260294154153898598	[]	first device	1797748562383
260294154328093133	1-G0EaX44RoQnJB4eikngLn94mDZ2z77DHxj2D8nrfU	subscriber	260294154153898598	[]	tablet	1797748562423
260294154750143752	AfgwGccufIbG3z2OB27mq_Lx7EhRTvmQ0ycXQiPt_pI	subscriber	260294154750143751	[]	first device	1797748562523
260294154799235035	uk6hQIEscIIo3tX6vyvXkhJmXOza74tDwNhn3A_d04w	subscriber	260294154793115918	[]	first device	1797748562535
260294154988169394	Db_Py69cKPKSl_e4vtNxEG3XMFBkiFIjoMgM-PxNFgA	publisher	\N	["events"]		1797748562580
\.


--
-- Data for Name: work; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.work (document, low, high, announced) FROM stdin;
33	0	65536	f
34	0	65536	f
\.


--
-- Name: _sqlx_migrations _sqlx_migrations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);


--
-- Name: clock clock_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.clock
    ADD CONSTRAINT clock_pkey PRIMARY KEY (id);


--
-- Name: confirmations confirmations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.confirmations
    ADD CONSTRAINT confirmations_pkey PRIMARY KEY (address_hash);


--
-- Name: contents contents_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.contents
    ADD CONSTRAINT contents_pkey PRIMARY KEY (id);


--
-- Name: deliveries deliveries_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);


--
-- Name: devices devices_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.devices
    ADD CONSTRAINT devices_pkey PRIMARY KEY (id);


--
-- Name: devices devices_subscriber_endpoint_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.devices
    ADD CONSTRAINT devices_subscriber_endpoint_key UNIQUE (subscriber, endpoint);


--
-- Name: documents documents_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.documents
    ADD CONSTRAINT documents_pkey PRIMARY KEY (id);


--
-- Name: emails emails_confirm_token_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.emails
    ADD CONSTRAINT emails_confirm_token_key UNIQUE (confirm_token);


--
-- Name: emails emails_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.emails
    ADD CONSTRAINT emails_pkey PRIMARY KEY (subscriber, address);


--
-- Name: emails emails_unsubscribe_token_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.emails
    ADD CONSTRAINT emails_unsubscribe_token_key UNIQUE (unsubscribe_token);


--
-- Name: gone_webhooks gone_webhooks_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.gone_webhooks
    ADD CONSTRAINT gone_webhooks_pkey PRIMARY KEY (subscriber, url);


--
-- Name: held held_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.held
    ADD CONSTRAINT held_pkey PRIMARY KEY (profile, document);


--
-- Name: inbox inbox_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.inbox
    ADD CONSTRAINT inbox_pkey PRIMARY KEY (document, profile);


--
-- Name: links links_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.links
    ADD CONSTRAINT links_pkey PRIMARY KEY (source, hash);


--
-- Name: nodes nodes_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.nodes
    ADD CONSTRAINT nodes_pkey PRIMARY KEY (id);


--
-- Name: profiles profiles_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.profiles
    ADD CONSTRAINT profiles_pkey PRIMARY KEY (id);


--
-- Name: remembered remembered_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.remembered
    ADD CONSTRAINT remembered_pkey PRIMARY KEY (profile, key_hash);


--
-- Name: revisions revisions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.revisions
    ADD CONSTRAINT revisions_pkey PRIMARY KEY (id);


--
-- Name: settings settings_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.settings
    ADD CONSTRAINT settings_pkey PRIMARY KEY (name);


--
-- Name: sources sources_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sources
    ADD CONSTRAINT sources_name_key UNIQUE (name);


--
-- Name: sources sources_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sources
    ADD CONSTRAINT sources_pkey PRIMARY KEY (id);


--
-- Name: subscribers subscribers_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.subscribers
    ADD CONSTRAINT subscribers_pkey PRIMARY KEY (id);


--
-- Name: tokens tokens_hash_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_hash_key UNIQUE (hash);


--
-- Name: tokens tokens_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (id);


--
-- Name: work work_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.work
    ADD CONSTRAINT work_pkey PRIMARY KEY (document, low);


--
-- Name: contents_by_document; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX contents_by_document ON public.contents USING btree (document);


--
-- Name: deliveries_by_subscriber; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX deliveries_by_subscriber ON public.deliveries USING btree (subscriber, id);


--
-- Name: deliveries_failed; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX deliveries_failed ON public.deliveries USING btree (id) WHERE (state = 'failed'::text);


--
-- Name: deliveries_pending; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX deliveries_pending ON public.deliveries USING btree (urgent, due, id) WHERE (state = 'pending'::text);


--
-- Name: documents_by_age; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX documents_by_age ON public.documents USING btree (created);


--
-- Name: documents_by_key; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX documents_by_key ON public.documents USING btree (source, idempotency_key) WHERE (idempotency_key IS NOT NULL);


--
-- Name: documents_by_source; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX documents_by_source ON public.documents USING btree (source, is_version, id);


--
-- Name: held_by_due; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX held_by_due ON public.held USING btree (due, subscriber);


--
-- Name: inbox_by_subscriber; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX inbox_by_subscriber ON public.inbox USING btree (subscriber, document, profile);


--
-- Name: profiles_by_subscriber; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX profiles_by_subscriber ON public.profiles USING btree (subscriber, id);


--
-- Name: remembered_by_document; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX remembered_by_document ON public.remembered USING btree (document);


--
-- Name: revisions_by_end; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX revisions_by_end ON public.revisions USING btree (until) WHERE (until IS NOT NULL);


--
-- Name: revisions_by_profile; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX revisions_by_profile ON public.revisions USING btree (profile);


--
-- Name: tokens_by_subscriber; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tokens_by_subscriber ON public.tokens USING btree (subscriber);


--
-- Name: deliveries deliveries_subscriber_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_subscriber_fkey FOREIGN KEY (subscriber) REFERENCES public.subscribers(id) ON DELETE CASCADE;


--
-- Name: devices devices_subscriber_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.devices
    ADD CONSTRAINT devices_subscriber_fkey FOREIGN KEY (subscriber) REFERENCES public.subscribers(id) ON DELETE CASCADE;


--
-- Name: emails emails_subscriber_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.emails
    ADD CONSTRAINT emails_subscriber_fkey FOREIGN KEY (subscriber) REFERENCES public.subscribers(id) ON DELETE CASCADE;


--
-- Name: gone_webhooks gone_webhooks_subscriber_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.gone_webhooks
    ADD CONSTRAINT gone_webhooks_subscriber_fkey FOREIGN KEY (subscriber) REFERENCES public.subscribers(id) ON DELETE CASCADE;


--
-- Name: held held_profile_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.held
    ADD CONSTRAINT held_profile_fkey FOREIGN KEY (profile) REFERENCES public.profiles(id) ON DELETE CASCADE;


--
-- Name: inbox inbox_subscriber_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.inbox
    ADD CONSTRAINT inbox_subscriber_fkey FOREIGN KEY (subscriber) REFERENCES public.subscribers(id) ON DELETE CASCADE;


--
-- Name: links links_source_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.links
    ADD CONSTRAINT links_source_fkey FOREIGN KEY (source) REFERENCES public.sources(id) ON DELETE CASCADE;


--
-- Name: profiles profiles_subscriber_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.profiles
    ADD CONSTRAINT profiles_subscriber_fkey FOREIGN KEY (subscriber) REFERENCES public.subscribers(id) ON DELETE CASCADE;


--
-- Name: remembered remembered_profile_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.remembered
    ADD CONSTRAINT remembered_profile_fkey FOREIGN KEY (profile) REFERENCES public.profiles(id) ON DELETE CASCADE;


--
-- Name: tokens tokens_subscriber_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_subscriber_fkey FOREIGN KEY (subscriber) REFERENCES public.subscribers(id) ON DELETE CASCADE;


--
-- PostgreSQL database dump complete
--


