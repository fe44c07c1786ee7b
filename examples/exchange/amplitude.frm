* Reduces an amplitude with the table that to-form.ibp has written.
Off statistics;
Symbols d, x;
CFunctions sunset, num, den, rat;

Local amplitude = sunset(2,2,1) - (d - 2)*sunset(2,1,1);

#include- sunset.inc
id num(x?) = rat(x, 1);
id den(x?) = rat(1, x);
id d = rat(d, 1);
.sort

PolyRatFun rat;
Print +s;
.end
