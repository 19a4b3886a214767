-- Integers: the wider operand's type, and an error in place of overflow.
SELECT 1::int2 + 1::int2 AS a, 1::int2 + 1 AS b, 1 + 1::int8 AS c, 1 + 1.0 AS d, 1 + 1::float4 AS e, 1::float4 * 2::float4 AS f, 1.5 + 1::float4 AS g;
SELECT -7 / 2 AS a, -7 % 2 AS b, (-2147483648)::int4 % -1 AS c, 5 & 3 AS d, 5 | 3 AS e, 5 # 3 AS f, ~5 AS g, 1 << 31 AS h, 1::int2 << 15 AS i, -8 >> 1 AS j;
SELECT gcd(12, -18), lcm(4, 6), gcd(1.5, 2.25) AS c, to_hex(-1), to_hex(255::int8) AS e, abs(-3), @ -4 AS g, factorial(25);
SELECT 32767::int2 + 1::int2;
SELECT 2147483647 + 1;
SELECT 9223372036854775807 * 2;
SELECT (-9223372036854775808)::int8 / -1;
SELECT abs((-2147483648)::int4);
SELECT 1 % 0;
SELECT ' 12 '::int, '+5'::int2, 2.5::int AS a, 2.5::float8::int AS b, (-3.5)::int AS c, true::int AS d, 2::bool, (-1)::oid;
SELECT '1.5'::int;
SELECT '32768'::int2;
SELECT 'NaN'::numeric::int;
SELECT 'NaN'::float8::int;

-- Floats print their shortest exact digits.
SELECT x::float8 AS f8, x::float4 AS f4 FROM unnest('{0.1,-0,1e15,123456789012345,1e23,0.0001,0.00001,1234567,NaN,-inf}'::text[]) x;
SELECT 1.1::float8 ^ 10 AS a, exp(1::float8), ln(10::float8), log(1000::float8), sqrt(2::float8), cbrt(27), round(2.5::float8), trunc(-2.7::float8), pi();
SELECT sind(30), cosd(60), tand(45), cotd(0), asind(0.5), acosd(-0.5), atan2d(1, -1), sin(1), atan(1), sinh(1), degrees(pi()), radians(180);
SELECT 1e308::float8 * 10;
SELECT 1e-308::float8 * 1e-308::float8;
SELECT 1e39::float8::float4;
SELECT 1::float8 / 0;
SELECT sqrt(-1);
SELECT ln(0);
SELECT asin(2);
SELECT (-8) ^ 0.5::float8;
SET extra_float_digits = 0;
SELECT 0.1::float8 + 0.2::float8 AS a, 1.23456789::float4 AS b;
RESET extra_float_digits;

-- Numerics keep their scale, and an inexact result gets at least 16 digits.
SELECT x::numeric FROM unnest('{1.50,-0.0,.5,5.,1e3,1.20e-3," +1E+2 ",nan,-Infinity,9223372036854775808,-0.000000000000000000001}'::text[]) x;
SELECT a, b, a + b AS sum, a * b AS product, a / b AS quotient, a % b AS rest, div(a, b)
FROM (VALUES (1, 3.0), (10000, 3), (0.0001, 7), (-7.25, 2), (9223372036854775807, 2.5), (1e30, 7e-10), (0, 5), ('inf', 2), (2, '-inf'), ('nan', 0)) t(a, b);
SELECT x, sqrt(x), ln(x), log(x), log(2, x) AS log2, x ^ 0.5 AS root, x ^ -3 AS cube FROM unnest('{2,100,0.001,1.000001,12345678901234567890.5}'::numeric[]) x;
SELECT exp(1.0), exp(-20.0) AS b, exp(50.5) AS c, 2 ^ 100::numeric AS d, (-1.5) ^ 3 AS e, 0.0 ^ 0 AS f, 1.000001 ^ 1000000 AS g, 0.5 ^ 'inf'::numeric AS h;
SELECT x, round(x), round(x, 1) AS tenths, round(x, -1) AS tens, trunc(x, 1), ceil(x), floor(x), sign(x), scale(x), min_scale(x), trim_scale(x)
FROM unnest('{2.50,-2.55,15,0.040,99999999999999999999.95,NaN}'::numeric[]) x;
SELECT 1.005::numeric(5, 2) AS a, 1234::numeric(2, -2) AS b, 0.00123::numeric(2, 4) AS c, 'NaN'::numeric(3) AS d, 0.1::float4::numeric AS e, (1 / 3::float8)::numeric AS f;
SELECT width_bucket(5.35, 0.024, 10.06, 5) AS a, width_bucket(-1::float8, 0, 10, 5) AS b, width_bucket(3, 10, 0, 5) AS c, width_bucket(4, ARRAY[1, 4, 9]) AS d;
SELECT 999.995::numeric(5, 2);
SELECT 'inf'::numeric(5, 2);
SELECT '1e131072'::numeric;
SELECT '1e-16384'::numeric;
SELECT 10::numeric ^ 1000000;
SELECT exp(1e6);
SELECT 0.0 ^ -1;
SELECT 1.0 / 0;
SELECT '1e'::numeric;

-- Equal numbers group together, whatever their scale.
SELECT count(*), count(DISTINCT x) FROM unnest('{1,1.0,1.00,100,1e2,NaN,NaN,0,-0.0}'::numeric[]) x;

-- Pictures.
SELECT picture, '[' || to_char(1234.5, picture) || ']' AS a, '[' || to_char(-0.25, picture) || ']' AS b, '[' || to_char(0, picture) || ']' AS c
FROM unnest('{"9,999.99",FM9G999D00,FM9999.99,00000,9990.9S,S9999,9999MI,SG9999,9999PR,L9999,99.9,9999th,9999V99,9.99EEEE,FMRN,"\"n=\"9999%"}'::text[]) picture;
SELECT to_char(1234.5678::float8, '9999.99') AS a, to_char(1234.5678::float4, '9999.9999') AS b, to_char('NaN'::numeric, '999.9') AS c;
SELECT to_number('12,454.8-', '99G999D9S') AS a, to_number('$1,234.56', 'L9,999.99') AS b, to_number('<12>', '99PR') AS c, to_number('1234', '99V99') AS d;
SELECT to_char(1, '9.9.9');
SELECT to_number('abc', '999');
