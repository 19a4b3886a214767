-- Text counts characters, bytea counts bytes, and only ASCII letters have a case.
SELECT length('héllo'), octet_length('héllo'), bit_length('é'), length('é'::bytea) AS bytes, upper('héllo'), lower('ÉA'), initcap('hi tHOMAS o''neil 2nd'), reverse('aé€');
--> length:int4 | octet_length:int4 | bit_length:int4 | bytes:int4 | upper:text | lower:text | initcap:text | reverse:text
--> 5 | 6 | 16 | 2 | HéLLO | Éa | Hi Thomas O'Neil 2nd | €éa
--> SELECT 1
SELECT substr('héllo', 2, 3) AS a, substr('hello', -1, 4) AS b, substring('hello' FROM 4) AS c, substring('hello' FOR 2) AS d, left('héllo', -1), right('héllo', 4), right('hello', -9) AS g;
--> a:text | b:text | c:text | d:text | left:text | right:text | g:text
--> éll | he | lo | he | héll | éllo | ""
--> SELECT 1
SELECT position('l' IN 'héllo'), strpos('a', ''), overlay('Txxxxas' PLACING 'hom' FROM 2 FOR 4), starts_with('abc', 'ab'), ascii('€'), chr(8364);
--> position:int4 | strpos:int4 | overlay:text | starts_with:bool | ascii:int4 | chr:text
--> 3 | 1 | Thomas | t | 8364 | €
--> SELECT 1
SELECT lpad('hi', 5, 'xé') AS a, rpad('hi', 5) AS b, lpad('hello', 2) AS c, lpad('a', 3, '') AS d, repeat('ab', 2), repeat('a', -1) AS f;
--> a:text | b:text | c:text | d:text | repeat:text | f:text
--> xéxhi | "hi   " | he | a | abab | ""
--> SELECT 1
SELECT trim('  a ') AS a, trim(LEADING 'xy' FROM 'yxaxy') AS b, rtrim('aéé', 'é'), btrim('\x001100'::bytea, '\x00'), translate('12345', '143', 'ax'), replace('aXbX', 'X', '--');
--> a:text | b:text | rtrim:text | btrim:bytea | translate:text | replace:text
--> a | axy | a | \x11 | a2x5 | a--b--
--> SELECT 1
SELECT split_part('a,b,,c', ',', n) FROM generate_series(-5, 5) n WHERE n <> 0 ORDER BY n;
--> split_part:text
--> ""
--> a
--> b
--> ""
--> c
--> a
--> b
--> ""
--> c
--> ""
--> SELECT 10
SELECT string_to_array('a,b,,c', ',', '') AS a, string_to_array('aé', NULL) AS b, string_to_array('ab', '') AS c, string_to_array('', ',') AS d;
--> a:_text | b:_text | c:_text | d:_text
--> {a,b,NULL,c} | {a,é} | {ab} | {}
--> SELECT 1
SELECT string_to_table('a b', ' ');
--> string_to_table:text
--> a
--> b
--> SELECT 2
SELECT substr('a', 1, -1);
--> ERROR 22011
SELECT chr(0);
--> ERROR 54000
SELECT split_part('a', ',', 0);
--> ERROR 22023
SELECT repeat('abc', 1000000000);
--> ERROR 54000

-- char(n) pads, and its padding does not count.
SELECT 'a'::char(3) = 'a '::char(5) AS a, 'a'::char(3) || '|' AS b, length('a'::char(3)), octet_length('a'::char(3)), 'abcd'::varchar(2) AS e, 'a'::char(2) LIKE 'a' AS f;
--> a:bool | b:text | length:int4 | octet_length:int4 | e:varchar | f:bool
--> t | a| | 1 | 3 | ab | f
--> SELECT 1

-- Joining and quoting.
SELECT 'a' || 1 AS a, true || 'b' AS b, 'a' || NULL AS c, concat('a', NULL, 1.50, true, ARRAY[1]), concat_ws('-', 1, NULL, '', 'z'), concat(VARIADIC ARRAY[1, 2]) AS f;
--> a:text | b:text | c:text | concat:text | concat_ws:text | f:text
--> a1 | trueb | NULL | a1.50t{1} | 1--z | 12
--> SELECT 1
SELECT format('%s %I %L %L %%', 'a', 'B c', 'it''s', NULL) AS a, format('%2$s %1$s %s', 'a', 'b') AS b, format('|%5s|%-5s|%*s|', 'é', 'b', -3, 'c') AS c;
--> a:text | b:text | c:text
--> a "B c" 'it''s' NULL % | b a b | |    é|b    |c  |
--> SELECT 1
SELECT quote_ident('select') AS a, quote_ident('ok_1') AS b, quote_literal('a\b''') AS c, quote_literal(4.5) AS d, quote_nullable(NULL::int), parse_ident('"A b".Cd') AS f, parse_ident('a.b()', false) AS g;
--> a:text | b:text | c:text | d:text | quote_nullable:text | f:_text | g:_text
--> "select" | ok_1 | E'a\\b''' | '4.5' | "NULL" | {"A b",cd} | {a,b}
--> SELECT 1
SELECT format('%s %s', 1);
--> ERROR 22023
SELECT format('%d', 1);
--> ERROR 22023
SELECT format('%I', NULL);
--> ERROR 22004
SELECT parse_ident('a.');
--> ERROR 22023
SELECT 1 || 2;
--> ERROR 42883

-- Encodings and digests.
SELECT encode('\x00ff5c41', 'escape') AS a, encode('abcd', 'base64') AS b, encode('é', 'hex') AS c, decode('YW Jj', 'base64') AS d, length(encode(repeat('a', 114)::bytea, 'base64'));
--> a:text | b:text | c:text | d:bytea | length:int4
--> \000\377\\A | YWJjZA== | c3a9 | \x616263 | 154
--> SELECT 1
SELECT md5('abc'), sha224('abc'), sha256('abc'), length(sha384('')) AS a, length(sha512('')) AS b;
--> md5:text | sha224:bytea | sha256:bytea | a:int4 | b:int4
--> 900150983cd24fb0d6963f7d28e17f72 | \x23097d223405d8228642a477bda255b32aadbce4bda0b3f7e36c9da7 | \xba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad | 48 | 64
--> SELECT 1
SELECT hashtext(repeat('é', n) || 'a'), hashtextextended(repeat('x', n), n) FROM generate_series(0, 13) n;
--> hashtext:int4 | hashtextextended:int8
--> -1047741615 | 415392876514530318
--> -1395894888 | -8220575947063492134
--> -1717434696 | -8681924735809331416
--> -397903338 | -3899184400447174699
--> -452021610 | -8415881367709453080
--> -486981555 | -5865385103365712459
--> 1038288360 | -504344683840945215
--> 1075015857 | -6939563903564495251
--> 1281118074 | 6948343257687203190
--> 1325373027 | -5717003559180894136
--> 420038201 | 5169360596352750009
--> 609758270 | 1124386472156413313
--> 630135991 | -7634926163100564064
--> 963784806 | -4484039682552133585
--> SELECT 14
SELECT convert_to('é', 'LATIN1'), convert_from('\x80', 'WIN1252'), get_byte('\x0102', 1), set_byte('\x0102', 0, 255), get_bit('\x02'::bytea, 1), set_bit('\x0000'::bytea, 9, 1), bit_count('\xff01'::bytea);
--> convert_to:bytea | convert_from:text | get_byte:int4 | set_byte:bytea | get_bit:int4 | set_bit:bytea | bit_count:int8
--> \xe9 | € | 2 | \xff02 | 1 | \x0002 | 9
--> SELECT 1
SELECT unistr('d\0061t\+000061 \uD83D\uDE00 \\'), length(normalize('é', NFD)), 'é' IS NFC NORMALIZED AS c;
--> unistr:text | length:int4 | c:bool
--> data 😀 \ | 2 | t
--> SELECT 1
SELECT decode('abc', 'hex');
--> ERROR 22023
SELECT decode('a', 'base64');
--> ERROR 22023
SELECT convert_from('\xff', 'UTF8');
--> ERROR 22021
SELECT get_byte('\x01', 1);
--> ERROR 2202E
SELECT '{A0EEBC99-9C0B4EF8-BB6D6BB9-BD380A11}'::uuid, gen_random_uuid()::text ~ '^.{14}4.{4}[89ab]' AS is_version_4;
--> uuid:uuid | is_version_4:bool
--> a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11 | t
--> SELECT 1
SELECT 'a0eebc99'::uuid;
--> ERROR 22P02

-- LIKE and SIMILAR TO.
SELECT p, 'abé' LIKE p AS sensitive, 'ABé' ILIKE p AS insensitive FROM unnest('{ab_,a%,%é,%É,%b%_,_,%%,"","a\\b_",%a%a%}'::text[]) p;
--> p:text | sensitive:bool | insensitive:bool
--> "" | f | f
--> %% | t | t
--> %a%a% | f | f
--> %b%_ | t | t
--> %É | f | f
--> %é | t | t
--> _ | f | f
--> a% | t | t
--> a\b_ | t | t
--> ab_ | t | t
--> SELECT 10
SELECT '5%' LIKE '5#%' ESCAPE '#' AS a, 'a\' LIKE 'a\' ESCAPE '' AS b, 'é'::bytea LIKE '__' AS c, 'a' NOT LIKE 'b' AS d;
--> a:bool | b:bool | c:bool | d:bool
--> t | t | t | t
--> SELECT 1
SELECT 'abc' SIMILAR TO '%(b|d)%' AS a, 'abc' SIMILAR TO 'a.c' AS b, 'a%' SIMILAR TO '[a][%]' AS c, substring('foobar' SIMILAR '%#"o_b#"%' ESCAPE '#');
--> a:bool | b:bool | c:bool | substring:text
--> t | f | t | oob
--> SELECT 1
SELECT 'ab' LIKE 'a\';
--> ERROR 22025
SELECT 'a' LIKE 'a' ESCAPE 'ab';
--> ERROR 22025

-- Regular expressions take the longest match, unless their first quantifier is lazy.
SELECT p, regexp_match(E'foo abcd 123\nBar', p) FROM unnest(ARRAY[
  'a|ab|abc', '(\w+) (\w+)', '(x)?foo', '^(.*?)(\d+)', '^(.*?)\s*(\d*)\nBar$', '3.B', '(?n)^B.*', '(?i)BAR$', '\ya', '\m\w{3}\M$', '(.)\1',
  '\d(?=3)', '(?<!f)o', '[[:upper:]][^\d]+', '[]a]b', '(?x) f o + # comment', '***=a|b', '\x41|\u0042', 'z']) p;
--> p:text | regexp_match:_text
--> (.)\1 | {o}
--> (?<!f)o | {o}
--> (?i)BAR$ | {Bar}
--> (?n)^B.* | {Bar}
--> (?x) f o + # comment | {foo}
--> (\w+) (\w+) | {foo,abcd}
--> (x)?foo | {NULL}
--> ***=a|b | NULL
--> 3.B | "{\"3\nB\"}"
--> [[:upper:]][^\d]+ | {Bar}
--> []a]b | {ab}
--> \d(?=3) | {2}
--> \m\w{3}\M$ | {Bar}
--> \x41|\u0042 | {B}
--> \ya | {a}
--> ^(.*?)(\d+) | {"foo abcd ",1}
--> ^(.*?)\s*(\d*)\nBar$ | {"foo abcd",123}
--> a|ab|abc | {abc}
--> z | NULL
--> SELECT 19
SELECT 'É' ~* 'é' AS a, 'é' ~ '\w' AS b, 'a' !~ 'b' AS c, 'A' !~* 'a' AS d, substring('foobar' FROM 'o(.)b'), regexp_like('A', 'a', 'i');
--> a:bool | b:bool | c:bool | d:bool | substring:text | regexp_like:bool
--> f | f | t | f | o | t
--> SELECT 1
SELECT regexp_replace('abc', 'b*', 'X', 'g') AS a, regexp_replace('a b', '(\w) (\w)', '\2\\\&\1\x') AS b, regexp_replace('aaaa', 'a', 'X', 2, 2) AS c,
  regexp_replace('aaa', '^a', 'X', 'g') AS d, regexp_replace('1234567', '(\d)(?=(\d{3})+$)', '\1,', 'g') AS e;
--> a:text | b:text | c:text | d:text | e:text
--> XaXXcX | b\a ba\x | aaXa | Xaa | 1,234,567
--> SELECT 1
SELECT regexp_matches('k1=é,k2=', '(\w+)=([^,]*)', 'g');
--> regexp_matches:_text
--> {k1,é}
--> {k2,""}
--> SELECT 2
SELECT regexp_split_to_array('a  b c', '\s+') AS a, regexp_split_to_array('aé', '') AS b, regexp_split_to_array(',a,', ',') AS c;
--> a:_text | b:_text | c:_text
--> {a,b,c} | {a,é} | {"",a,""}
--> SELECT 1
SELECT regexp_count('ababab', 'ab', 2), regexp_instr('éabab', 'a(b)', 1, 2, 1, '', 1), regexp_substr('a1b22', '\d+', 1, 2);
--> regexp_count:int4 | regexp_instr:int4 | regexp_substr:text
--> 2 | 6 | 22
--> SELECT 1
SELECT 'a' ~ '(';
--> ERROR 2201B
SELECT 'a' ~ 'a**';
--> ERROR 2201B
SELECT 'a' ~ '[b-a]';
--> ERROR 2201B
SELECT 'a' ~ '\q';
--> ERROR 2201B
SELECT 'a' ~ 'a{256}';
--> ERROR 2201B
SELECT regexp_match('a', 'a', 'g');
--> ERROR 22023
