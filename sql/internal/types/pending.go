package types

func dateCodec() codec        { return int4Codec() }
func timeCodec() codec        { return int8Codec() }
func timestampCodec() codec   { return int8Codec() }
func timestampTZCodec() codec { return int8Codec() }
func intervalCodec() codec    { return pseudoCodec("interval") }
func jsonCodec() codec        { return textCodec() }
func jsonbCodec() codec       { return textCodec() }

func fitTime(v Value, _ int32) (Value, error)                    { return v, nil }
func fitInterval(v Value, _ int32) (Value, error)                { return v, nil }
func parseIntervalWithFields(*Env, string, int32) (Value, error) { return Null, nil }
