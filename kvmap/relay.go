package kvmap

// Relay moves work to a second goroutine. work takes a run of items, and returns an empty slice whose memory may be filled
// again. hand stands in for it, and returns before it is done. wait returns once all is, and ends the goroutine.
func Relay[T any](work func(run []T) []T) (hand func(run []T) []T, wait func()) {
	const inFlight = 8
	full, spare, done := make(chan []T, inFlight), make(chan []T, inFlight+1), make(chan struct{})
	for range inFlight {
		spare <- nil
	}
	go func() {
		defer close(done)
		for run := range full {
			spare <- work(run)
		}
	}()
	hand = func(run []T) []T {
		full <- run
		return <-spare
	}
	return hand, func() {
		close(full)
		<-done
	}
}
