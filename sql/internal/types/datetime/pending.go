package datetime

import "time"

// LoadZone finds the zone that the TimeZone setting names; the zone's String is the name to show.
func LoadZone(name string) (*time.Location, error) { return time.LoadLocation(name) }
