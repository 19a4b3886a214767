-- Text counts characters, bytea counts bytes, and only ASCII letters have a case.
SELECT length('héllo'), octet_length('héllo'), bit_length('é'), length('é'::bytea) AS bytes, upper('héllo'), lower('ÉA'), initcap('hi tHOMAS o''neil 2nd'), reverse('aé€');
SELECT substr('héllo', 2, 3) AS a, substr('hello', -1, 4) AS b, substring('hello' FROM 4) AS c, substring('hello' FOR 2) AS d, left('héllo', -1), right('héllo', 4), right('hello', -9) AS g;
SELECT position('l' IN 'héllo'), strpos('a', ''), overlay('Txxxxas' PLACING 'hom' FROM 2 FOR 4), starts_with('abc', 'ab'), ascii('€'), chr(8364);
SELECT lpad('hi', 5, 'xé') AS a, rpad('hi', 5) AS b, lpad('hello', 2) AS c, lpad('a', 3, '') AS d, repeat('ab', 2), repeat('a', -1) AS f;
SELECT trim('  a ') AS a, trim(LEADING 'xy' FROM 'yxaxy') AS b, rtrim('aéé', 'é'), btrim('\x001100'::bytea, '\x00'), translate('12345', '143', 'ax'), replace('aXbX', 'X', '--');
SELECT split_part('a,b,,c', ',', n) FROM generate_series(-5, 5) n WHERE n <> 0 ORDER BY n;
SELECT string_to_array('a,b,,c', ',', '') AS a, string_to_array('aé', NULL) AS b, string_to_array('ab', '') AS c, string_to_array('', ',') AS d;
SELECT string_to_table('a b', ' ');
SELECT substr('a', 1, -1);
SELECT chr(0);
SELECT split_part('a', ',', 0);
SELECT repeat('abc', 1000000000);

-- char(n) pads, and its padding does not count.
SELECT 'a'::char(3) = 'a '::char(5) AS a, 'a'::char(3) || '|' AS b, length('a'::char(3)), octet_length('a'::char(3)), 'abcd'::varchar(2) AS e, 'a'::char(2) LIKE 'a' AS f;

-- Joining and quoting.
SELECT 'a' || 1 AS a, true || 'b' AS b, 'a' || NULL AS c, concat('a', NULL, 1.50, true, ARRAY[1]), concat_ws('-', 1, NULL, '', 'z'), concat(VARIADIC ARRAY[1, 2]) AS f;
SELECT format('%s %I %L %L %%', 'a', 'B c', 'it''s', NULL) AS a, format('%2$s %1$s %s', 'a', 'b') AS b, format('|%5s|%-5s|%*s|', 'é', 'b', -3, 'c') AS c;
SELECT quote_ident('select') AS a, quote_ident('ok_1') AS b, quote_literal('a\b''') AS c, quote_literal(4.5) AS d, quote_nullable(NULL::int), parse_ident('"A b".Cd') AS f, parse_ident('a.b()', false) AS g;
SELECT format('%s %s', 1);
SELECT format('%d', 1);
SELECT format('%I', NULL);
SELECT parse_ident('a.');
SELECT 1 || 2;

-- Encodings and digests.
SELECT encode('\x00ff5c41', 'escape') AS a, encode('abcd', 'base64') AS b, encode('é', 'hex') AS c, decode('YW Jj', 'base64') AS d, length(encode(repeat('a', 114)::bytea, 'base64'));
SELECT md5('abc'), sha224('abc'), sha256('abc'), length(sha384('')) AS a, length(sha512('')) AS b;
SELECT hashtext(repeat('é', n) || 'a'), hashtextextended(repeat('x', n), n) FROM generate_series(0, 13) n;
SELECT convert_to('é', 'LATIN1'), convert_from('\x80', 'WIN1252'), get_byte('\x0102', 1), set_byte('\x0102', 0, 255), get_bit('\x02', 1), set_bit('\x0000', 9, 1), bit_count('\xff01'::bytea);
SELECT unistr('d\0061t\+000061 \uD83D\uDE00 \\'), length(normalize('é', NFD)), 'é' IS NFC NORMALIZED AS c;
SELECT decode('abc', 'hex');
SELECT decode('a', 'base64');
SELECT convert_from('\xff', 'UTF8');
SELECT get_byte('\x01', 1);
SELECT '{A0EEBC99-9C0B4EF8-BB6D6BB9-BD380A11}'::uuid, gen_random_uuid()::text ~ '^.{14}4.{4}[89ab]' AS is_version_4;
SELECT 'a0eebc99'::uuid;

-- LIKE and SIMILAR TO.
SELECT p, 'abé' LIKE p AS sensitive, 'ABé' ILIKE p AS insensitive FROM unnest('{ab_,a%,%é,%É,%b%_,_,%%,"","a\\b_",%a%a%}'::text[]) p;
SELECT '5%' LIKE '5#%' ESCAPE '#' AS a, 'a\' LIKE 'a\' ESCAPE '' AS b, 'é'::bytea LIKE '__' AS c, 'a' NOT LIKE 'b' AS d;
SELECT 'abc' SIMILAR TO '%(b|d)%' AS a, 'abc' SIMILAR TO 'a.c' AS b, 'a%' SIMILAR TO '[a][%]' AS c, substring('foobar' SIMILAR '%#"o_b#"%' ESCAPE '#');
SELECT 'ab' LIKE 'a\';
SELECT 'a' LIKE 'a' ESCAPE 'ab';

-- Regular expressions take the longest match, unless their first quantifier is lazy.
SELECT p, regexp_match(E'foo abcd 123\nBar', p) FROM unnest(ARRAY[
  'a|ab|abc', '(\w+) (\w+)', '(x)?foo', '^(.*?)(\d+)', '^(.*?)\s*(\d*)\nBar$', '3.B', '(?n)^B.*', '(?i)BAR$', '\ya', '\m\w{3}\M$', '(.)\1',
  '\d(?=3)', '(?<!f)o', '[[:upper:]][^\d]+', '[]a]b', '(?x) f o + # comment', '***=a|b', '\x41|\u0042', 'z']) p;
SELECT 'É' ~* 'é' AS a, 'é' ~ '\w' AS b, 'a' !~ 'b' AS c, 'A' !~* 'a' AS d, substring('foobar' FROM 'o(.)b'), regexp_like('A', 'a', 'i');
SELECT regexp_replace('abc', 'b*', 'X', 'g') AS a, regexp_replace('a b', '(\w) (\w)', '\2\\\&\1\x') AS b, regexp_replace('aaaa', 'a', 'X', 2, 2) AS c,
  regexp_replace('aaa', '^a', 'X', 'g') AS d, regexp_replace('1234567', '(\d)(?=(\d{3})+$)', '\1,', 'g') AS e;
SELECT regexp_matches('k1=é,k2=', '(\w+)=([^,]*)', 'g');
SELECT regexp_split_to_array('a  b c', '\s+') AS a, regexp_split_to_array('aé', '') AS b, regexp_split_to_array(',a,', ',') AS c;
SELECT regexp_count('ababab', 'ab', 2), regexp_instr('éabab', 'a(b)', 1, 2, 1, '', 1), regexp_substr('a1b22', '\d+', 1, 2);
SELECT 'a' ~ '(';
SELECT 'a' ~ 'a**';
SELECT 'a' ~ '[b-a]';
SELECT 'a' ~ '\q';
SELECT 'a' ~ 'a{256}';
SELECT regexp_match('a', 'a', 'g');
