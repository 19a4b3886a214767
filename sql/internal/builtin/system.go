package builtin

import (
	cryptorand "crypto/rand"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strconv"
	"time"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/datetime"
)

var void = raw(types.Void)

func init() {
	name := func(function string, get func(run.Session) string) Function {
		return with0(function, stringType(types.Name), func(c *run.Context) (string, error) { return get(c.Session), nil }).stable()
	}
	Register(name("current_user", run.Session.User).also("getpgusername")...)
	Register(
		name("session_user", run.Session.SessionUser),
		name("current_database", run.Session.Database),
		with0("version", text, version).stable(),
		specialized("pg_typeof", oids(types.Any), types.RegType, func(args []types.OID) (Scalar, error) {
			return func(*run.Context, []types.Value) (types.Value, error) { return types.NewInt(int64(args[0])), nil }, nil
		}).onNull().stable(),
		scalar("num_nulls", oids(types.Any), types.Int4, countNulls(true)).variadic().onNull(),
		scalar("num_nonnulls", oids(types.Any), types.Int4, countNulls(false)).variadic().onNull(),
		with0("random", float8, random).volatile(),
		with1("setseed", float8, void, setSeed).volatile(),
		with0("gen_random_uuid", raw(types.UUID), randomUUID).volatile(),
		with1("pg_sleep", float8, void, sleep).volatile(),
		with1("pg_sleep_for", interval, void, func(c *run.Context, i span) (types.Value, error) {
			end, err := i.AddTo(datetime.FromTime(time.Now()), c.Env.Location())
			if err != nil {
				return types.Null, err
			}
			return sleepUntil(c, end)
		}).volatile(),
		with1("pg_sleep_until", timestampTZ, void, sleepUntil).volatile(),
	)
}

// version starts as PostgreSQL's does, since clients read the number from it.
func version(c *run.Context) (string, error) {
	release, err := c.Session.Setting("server_version")
	return fmt.Sprintf("PostgreSQL %s on %s-%s, compiled by %s, %d-bit",
		release, runtime.GOARCH, runtime.GOOS, runtime.Version(), strconv.IntSize), err
}

func countNulls(null bool) Scalar {
	return func(_ *run.Context, args []types.Value) (types.Value, error) {
		var count int64
		for _, arg := range args {
			if arg.IsNull() == null {
				count++
			}
		}
		return types.NewInt(count), nil
	}
}

// seeded is a connection's generator, once it has called setseed.
type seeded struct{ *rand.Rand }

func random(c *run.Context) (float64, error) {
	if own := run.Local[seeded](c.Session); own.Rand != nil {
		return own.Float64(), nil
	}
	return rand.Float64(), nil
}

func setSeed(c *run.Context, seed float64) (types.Value, error) {
	if !(seed >= -1 && seed <= 1) {
		return types.Null, invalidParameter("setseed parameter %g is out of allowed range [-1,1]", seed)
	}
	run.Local[seeded](c.Session).Rand = rand.New(rand.NewPCG(math.Float64bits(seed), 0))
	return types.NewText(""), nil
}

func randomUUID(*run.Context) (types.Value, error) {
	var id [16]byte
	_, err := cryptorand.Read(id[:])
	id[6], id[8] = id[6]&0x0F|0x40, id[8]&0x3F|0x80 // version 4, variant 1
	return types.NewUUID(id), err
}

func sleep(c *run.Context, seconds float64) (types.Value, error) {
	const longest = 1e9 // some thirty years, which a Duration holds
	if seconds > 0 {
		timer := time.NewTimer(time.Duration(min(seconds, longest) * float64(time.Second)))
		defer timer.Stop()
		select {
		case <-timer.C:
		case <-c.Ctx.Done():
		}
	}
	return types.NewText(""), c.Interrupted()
}

func sleepUntil(c *run.Context, end int64) (types.Value, error) {
	return sleep(c, time.Until(datetime.ToTime(end)).Seconds())
}
