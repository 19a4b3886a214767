//go:build !amd64 || purego

package lanes

var hasLanes = false

func sumLanes(*[4][width]uint64, *byte, int, *[width]uint64) { panic("lanes: this build has none") }
