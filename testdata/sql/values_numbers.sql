-- Integers: the wider operand's type, and an error in place of overflow.
SELECT 1::int2 + 1::int2 AS a, 1::int2 + 1 AS b, 1 + 1::int8 AS c, 1 + 1.0 AS d, 1 + 1::float4 AS e, 1::float4 * 2::float4 AS f, 1.5 + 1::float4 AS g;
--> a:int2 | b:int4 | c:int8 | d:numeric | e:float8 | f:float4 | g:float8
--> 2 | 2 | 2 | 2.0 | 2 | 2 | 2.5
--> SELECT 1
SELECT -7 / 2 AS a, -7 % 2 AS b, (-2147483648)::int4 % -1 AS c, 5 & 3 AS d, 5 | 3 AS e, 5 # 3 AS f, ~5 AS g, 1 << 31 AS h, 1::int2 << 15 AS i, -8 >> 1 AS j;
--> a:int4 | b:int4 | c:int4 | d:int4 | e:int4 | f:int4 | g:int4 | h:int4 | i:int2 | j:int4
--> -3 | -1 | 0 | 1 | 7 | 6 | -6 | -2147483648 | -32768 | -4
--> SELECT 1
SELECT gcd(12, -18), lcm(4, 6), gcd(1.5, 2.25) AS c, to_hex(-1), to_hex(255::int8) AS e, abs(-3), @ -4 AS g, factorial(25);
--> gcd:int4 | lcm:int4 | c:numeric | to_hex:text | e:text | abs:int4 | g:int4 | factorial:numeric
--> 6 | 12 | 0.75 | ffffffff | ff | 3 | 4 | 15511210043330985984000000
--> SELECT 1
SELECT 32767::int2 + 1::int2;
--> ERROR 22003
SELECT 2147483647 + 1;
--> ERROR 22003
SELECT 9223372036854775807 * 2;
--> ERROR 22003
SELECT (-9223372036854775808)::int8 / -1;
--> ERROR 22003
SELECT abs((-2147483648)::int4);
--> ERROR 22003
SELECT 1 % 0;
--> ERROR 22012
SELECT ' 12 '::int, '+5'::int2, 2.5::int AS a, 2.5::float8::int AS b, (-3.5)::int AS c, true::int AS d, 2::bool, (-1)::oid;
--> int4:int4 | int2:int2 | a:int4 | b:int4 | c:int4 | d:int4 | bool:bool | oid:oid
--> 12 | 5 | 3 | 2 | -4 | 1 | t | 4294967295
--> SELECT 1
SELECT '1.5'::int;
--> ERROR 22P02
SELECT '32768'::int2;
--> ERROR 22003
SELECT 'NaN'::numeric::int;
--> ERROR 0A000
SELECT 'NaN'::float8::int;
--> ERROR 22003

-- Floats print their shortest exact digits.
SELECT x::float8 AS f8, x::float4 AS f4 FROM unnest('{0.1,-0,1e15,123456789012345,1e23,0.0001,0.00001,1234567,NaN,-inf}'::text[]) x;
--> f8:float8 | f4:float4
--> -0 | -0
--> -Infinity | -Infinity
--> 0.0001 | 0.0001
--> 0.1 | 0.1
--> 1234567 | 1.234567e+06
--> 123456789012345 | 1.2345679e+14
--> 1e+15 | 1e+15
--> 1e-05 | 1e-05
--> 9.999999999999999e+22 | 1e+23
--> NaN | NaN
--> SELECT 10
SELECT 1.1::float8 ^ 10 AS a, exp(1::float8), ln(10::float8), log(1000::float8), sqrt(2::float8), cbrt(27), round(2.5::float8), trunc(-2.7::float8), pi();
--> a:float8 | exp:float8 | ln:float8 | log:float8 | sqrt:float8 | cbrt:float8 | round:float8 | trunc:float8 | pi:float8
--> 2.5937424601000023 | 2.718281828459045 | 2.302585092994046 | 3 | 1.4142135623730951 | 3.0000000000000004 | 2 | -2 | 3.141592653589793
--> SELECT 1
SELECT sind(30), cosd(60), tand(45), cotd(0), asind(0.5), acosd(-0.5), atan2d(1, -1), sin(1), atan(1), sinh(1), degrees(pi()), radians(180);
--> sind:float8 | cosd:float8 | tand:float8 | cotd:float8 | asind:float8 | acosd:float8 | atan2d:float8 | sin:float8 | atan:float8 | sinh:float8 | degrees:float8 | radians:float8
--> 0.5 | 0.5 | 1 | Infinity | 30 | 120 | 135 | 0.8414709848078965 | 0.7853981633974483 | 1.1752011936438014 | 180 | 3.141592653589793
--> SELECT 1
SELECT 1e308::float8 * 10;
--> ERROR 22003
SELECT 1e-308::float8 * 1e-308::float8;
--> ERROR 22003
SELECT 1e39::float8::float4;
--> ERROR 22003
SELECT 1::float8 / 0;
--> ERROR 22012
SELECT sqrt(-1);
--> ERROR 2201F
SELECT ln(0);
--> ERROR 2201E
SELECT asin(2);
--> ERROR 22003
SELECT (-8) ^ 0.5::float8;
--> ERROR 2201F
SET extra_float_digits = 0;
--> SET
SELECT 0.1::float8 + 0.2::float8 AS a, 1.23456789::float4 AS b;
--> a:float8 | b:float4
--> 0.3 | 1.23457
--> SELECT 1
RESET extra_float_digits;
--> RESET

-- Numerics keep their scale, and an inexact result gets at least 16 digits.
SELECT x::numeric FROM unnest('{1.50,-0.0,.5,5.,1e3,1.20e-3," +1E+2 ",nan,-Infinity,9223372036854775808,-0.000000000000000000001}'::text[]) x;
--> x:numeric
--> -0.000000000000000000001
--> -Infinity
--> 0.0
--> 0.00120
--> 0.5
--> 1.50
--> 100
--> 1000
--> 5
--> 9223372036854775808
--> NaN
--> SELECT 11
SELECT a, b, a + b AS sum, a * b AS product, a / b AS quotient, a % b AS rest, div(a, b)
FROM (VALUES (1, 3.0), (10000, 3), (0.0001, 7), (-7.25, 2), (9223372036854775807, 2.5), (1e30, 7e-10), (0, 5), ('inf', 2), (2, '-inf'), ('nan', 0)) t(a, b);
--> a:numeric | b:numeric | sum:numeric | product:numeric | quotient:numeric | rest:numeric | div:numeric
--> -7.25 | 2 | -5.25 | -14.50 | -3.6250000000000000 | -1.25 | -3
--> 0 | 5 | 5 | 0 | 0.00000000000000000000 | 0 | 0
--> 0.0001 | 7 | 7.0001 | 0.0007 | 0.000014285714285714285714 | 0.0001 | 0
--> 1 | 3.0 | 4.0 | 3.0 | 0.33333333333333333333 | 1.0 | 0
--> 10000 | 3 | 10003 | 30000 | 3333.3333333333333333 | 1 | 3333
--> 1000000000000000000000000000000 | 0.0000000007 | 1000000000000000000000000000000.0000000007 | 700000000000000000000.0000000000 | 1428571428571428571428571428571428571428.5714285714 | 0.0000000004 | 1428571428571428571428571428571428571428
--> 2 | -Infinity | -Infinity | -Infinity | 0 | 2 | 0
--> 9223372036854775807 | 2.5 | 9223372036854775809.5 | 23058430092136939517.5 | 3689348814741910322.8 | 2.0 | 3689348814741910322
--> Infinity | 2 | Infinity | Infinity | Infinity | NaN | Infinity
--> NaN | 0 | NaN | NaN | NaN | NaN | NaN
--> SELECT 10
SELECT x, sqrt(x), ln(x), log(x), log(2, x) AS log2, x ^ 0.5 AS root, x ^ -3 AS cube FROM unnest('{2,100,0.001,1.000001,12345678901234567890.5}'::numeric[]) x;
--> x:numeric | sqrt:numeric | ln:numeric | log:numeric | log2:numeric | root:numeric | cube:numeric
--> 0.001 | 0.03162277660168379 | -6.9077552789821371 | -3.0000000000000000 | -9.9657842846620870 | 0.03162277660168379 | 1000000000.0000000000000000
--> 1.000001 | 1.000000499999875 | 0.0000009999995000003333 | 0.0000004342942647561556 | 0.0000014426943195419239 | 1.0000004999998750 | 0.9999970000060000
--> 100 | 10.000000000000000 | 4.6051701859880914 | 2.0000000000000000 | 6.6438561897747247 | 10.000000000000000 | 0.0000010000000000
--> 12345678901234567890.5 | 3513641828.8201443 | 43.959837789202521 | 19.091514977212700 | 63.420639976765729 | 3513641828.8201443 | 0.0000000000000000
--> 2 | 1.414213562373095 | 0.6931471805599453 | 0.3010299956639812 | 1.0000000000000000 | 1.4142135623730950 | 0.1250000000000000
--> SELECT 5
SELECT exp(1.0), exp(-20.0) AS b, exp(50.5) AS c, 2 ^ 100::numeric AS d, (-1.5) ^ 3 AS e, 0.0 ^ 0 AS f, 1.000001 ^ 1000000 AS g, 0.5 ^ 'inf'::numeric AS h;
--> exp:numeric | b:numeric | c:numeric | d:numeric | e:numeric | f:numeric | g:numeric | h:numeric
--> 2.7182818284590452 | 0.000000002061153622438558 | 8548134287298057692257.9 | 1267650600228229401496703205376.0000000000000000 | -3.3750000000000000 | 1.0000000000000000 | 2.7182804693193769 | 0
--> SELECT 1
SELECT x, round(x), round(x, 1) AS tenths, round(x, -1) AS tens, trunc(x, 1), ceil(x), floor(x), sign(x), scale(x), min_scale(x), trim_scale(x)
FROM unnest('{2.50,-2.55,15,0.040,99999999999999999999.95,NaN}'::numeric[]) x;
--> x:numeric | round:numeric | tenths:numeric | tens:numeric | trunc:numeric | ceil:numeric | floor:numeric | sign:numeric | scale:int4 | min_scale:int4 | trim_scale:numeric
--> -2.55 | -3 | -2.6 | 0 | -2.5 | -2 | -3 | -1 | 2 | 2 | -2.55
--> 0.040 | 0 | 0.0 | 0 | 0.0 | 1 | 0 | 1 | 3 | 2 | 0.04
--> 15 | 15 | 15.0 | 20 | 15.0 | 15 | 15 | 1 | 0 | 0 | 15
--> 2.50 | 3 | 2.5 | 0 | 2.5 | 3 | 2 | 1 | 2 | 1 | 2.5
--> 99999999999999999999.95 | 100000000000000000000 | 100000000000000000000.0 | 100000000000000000000 | 99999999999999999999.9 | 100000000000000000000 | 99999999999999999999 | 1 | 2 | 2 | 99999999999999999999.95
--> NaN | NaN | NaN | NaN | NaN | NaN | NaN | NaN | NULL | NULL | NaN
--> SELECT 6
SELECT 1.005::numeric(5, 2) AS a, 1234::numeric(2, -2) AS b, 0.00123::numeric(2, 4) AS c, 'NaN'::numeric(3) AS d, 0.1::float4::numeric AS e, (1 / 3::float8)::numeric AS f;
--> a:numeric | b:numeric | c:numeric | d:numeric | e:numeric | f:numeric
--> 1.01 | 1200 | 0.0012 | NaN | 0.1 | 0.333333333333333
--> SELECT 1
SELECT width_bucket(5.35, 0.024, 10.06, 5) AS a, width_bucket(-1::float8, 0, 10, 5) AS b, width_bucket(3, 10, 0, 5) AS c, width_bucket(4, ARRAY[1, 4, 9]) AS d;
--> a:int4 | b:int4 | c:int4 | d:int4
--> 3 | 0 | 4 | 2
--> SELECT 1
SELECT 999.995::numeric(5, 2);
--> ERROR 22003
SELECT 'inf'::numeric(5, 2);
--> ERROR 22003
SELECT '1e131072'::numeric;
--> ERROR 22003
SELECT '1e-16384'::numeric;
--> ERROR 22003
SELECT 10::numeric ^ 1000000;
--> ERROR 22003
SELECT exp(1e6);
--> ERROR 22003
SELECT 0.0 ^ -1;
--> ERROR 2201F
SELECT 1.0 / 0;
--> ERROR 22012
SELECT '1e'::numeric;
--> ERROR 22P02

-- Equal numbers group together, whatever their scale.
SELECT count(*), count(DISTINCT x) FROM unnest('{1,1.0,1.00,100,1e2,NaN,NaN,0,-0.0}'::numeric[]) x;
--> count:int8 | count:int8
--> 9 | 4
--> SELECT 1

-- Pictures.
SELECT picture, '[' || to_char(1234.5, picture) || ']' AS a, '[' || to_char(-0.25, picture) || ']' AS b, '[' || to_char(0, picture) || ']' AS c
FROM unnest('{"9,999.99",FM9G999D00,FM9999.99,00000,9990.9S,S9999,9999MI,SG9999,9999PR,L9999,99.9,9999th,9999V99,9.99EEEE,FMRN,"\"n=\"9999%"}'::text[]) picture;
--> picture:text | a:text | b:text | c:text
--> "n="9999% | [n= 1235%] | [n=    0%] | [n=    0%]
--> 00000 | [ 01235] | [ 00000] | [ 00000]
--> 9,999.99 | [ 1,234.50] | [     -.25] | [      .00]
--> 9.99EEEE | [ 1.23e+03] | [-2.50e-01] | [ 0.00e+00]
--> 99.9 | [ ##.#] | [  -.3] | [   .0]
--> 9990.9S | [1234.5+] | [   0.3-] | [   0.0+]
--> 9999MI | [1235 ] | [   0 ] | [   0 ]
--> 9999PR | [ 1235 ] | [    0 ] | [    0 ]
--> 9999V99 | [ 123450] | [    -25] | [      0]
--> 9999th | [ 1235th] | [    0th] | [    0th]
--> FM9999.99 | [1234.5] | [-.25] | [0.]
--> FM9G999D00 | [1,234.50] | [-.25] | [.00]
--> FMRN | [MCCXXXV] | [###############] | [###############]
--> L9999 | [  1235] | [     0] | [     0]
--> S9999 | [+1235] | [   +0] | [   +0]
--> SG9999 | [+1235] | [+   0] | [+   0]
--> SELECT 16
SELECT to_char(1234.5678::float8, '9999.99') AS a, to_char(1234.5678::float4, '9999.9999') AS b, to_char('NaN'::numeric, '999.9') AS c;
--> a:text | b:text | c:text
--> " 1234.57" | " 1234.57" | " NaN"
--> SELECT 1
SELECT to_number('12,454.8-', '99G999D9S') AS a, to_number('$1,234.56', 'L9,999.99') AS b, to_number('<12>', '99PR') AS c, to_number('1234', '99V99') AS d;
--> a:numeric | b:numeric | c:numeric | d:numeric
--> -12454.8 | 1234.56 | -12 | 12.3400000000000000
--> SELECT 1
SELECT to_char(1, '9.9.9');
--> ERROR 42601
SELECT to_number('abc', '999');
--> ERROR 22P02
