package types

func jsonCodec() codec  { return textCodec() }
func jsonbCodec() codec { return textCodec() }
