package shard

import (
	"context"
	"slices"
	"time"

	"github.com/glassdb/glassdb/verify"
)

const (
	// peerTimeout bounds a background call to another shard, which is then tried again.
	peerTimeout = 3 * time.Second
	// surveyRetry is the pause before a new leader asks the other shards again.
	surveyRetry = 5 * time.Millisecond
)

// reign is what a replica knows only while it leads. It runs ahead of the durable state by the entries in flight.
// The replica's lock guards it.
type reign struct {
	term uint64
	end  context.CancelFunc
	// ready says that floor is above every snapshot that an earlier leader may have served.
	ready bool
	// floor is below the time of every attempt that is yet to be accepted.
	floor verify.Time
	// confirmed is a floor that every later leader will respect too.
	confirmed verify.Time

	open     uint64 // the block that the next commit joins
	openSize int64
	closing  *time.Timer   // set once the open block has a commit
	announce chan struct{} // this shard has closed a block of its own accord

	inFlight     []*proposal
	inFlightSize int64
	claims       map[attemptID]struct{}
	alive        map[Attempt]time.Time // when each coordinator last showed life
	turns        []*turn               // oldest work first
	draws        map[uint32]*draw
	draining     bool
}

// proposal is an entry on its way through the log.
type proposal struct {
	attempt *attempt // what the entry encodes, which spares the leader decoding it
	done    chan struct{}
	applied bool // false after done means that the reign ended first, and the entry's fate is unknown
}

// Lead tells the replica that it leads. See Log.
func (r *Replica) Lead(term uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.stepDown(); r.stopped {
		return
	}
	ctx, end := context.WithCancel(context.Background())
	l := &reign{
		term: term, end: end, floor: r.clock, open: r.open, announce: make(chan struct{}, 1),
		claims: map[attemptID]struct{}{}, alive: map[Attempt]time.Time{}, draws: map[uint32]*draw{},
	}
	r.reign = l
	if r.config.Solo {
		// Every earlier coordinator has died, and no call of theirs can still arrive.
		r.forgotten = 0
		for _, a := range r.prepared {
			a.suspicion = orphanRounds
		}
	}
	for id := range r.staged {
		r.propose(l, &entry{kind: discardEntry, attempt: Attempt{ID: id}})
	}
	if open := r.block(r.open); len(open.commits) > 0 {
		r.grow(l, open.size)
	}
	r.running.Go(func() { r.becomeReady(ctx, l) })
	if r.config.Identity.Shards > 1 {
		r.running.Go(func() { r.announceBlocks(ctx, l) })
		r.running.Go(func() { r.settleOrphans(ctx) })
	}
	r.running.Go(func() { r.forgetDecisions(ctx, l) })
}

// Follow tells the replica that it no longer leads. See Log.
func (r *Replica) Follow() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stepDown()
}

func (r *Replica) stepDown() {
	r.changed.fire()
	r.sealed.fire()
	l := r.reign
	if l == nil {
		return
	}
	r.reign = nil
	l.end()
	l.stopClosing()
	for _, p := range l.inFlight {
		close(p.done)
	}
	for len(l.turns) > 0 {
		l.dropTurn(0)
	}
	r.held = slices.DeleteFunc(r.held, func(a *attempt) bool { return !a.logged })
}

func (r *Replica) leading() (*reign, error) {
	switch {
	case r.stopped:
		return nil, errStopped
	case r.reign == nil:
		return nil, ErrNotLeader
	}
	return r.reign, nil
}

// becomeReady raises the floor above the last commit of every shard.
func (r *Replica) becomeReady(ctx context.Context, l *reign) {
	for {
		if all, err := r.survey(ctx); err == nil {
			r.mu.Lock()
			l.floor, l.ready = max(l.floor, all.Time), true
			r.changed.fire()
			r.mu.Unlock()
			return
		}
		if !pause(ctx, surveyRetry) {
			return
		}
	}
}

// survey returns the progress of all shards.
func (r *Replica) survey(ctx context.Context) (Progress, error) {
	ctx, cancel := context.WithTimeout(ctx, peerTimeout)
	defer cancel()
	all, err := r.Progress(ctx)
	for shard := 0; shard < r.config.Identity.Shards && err == nil; shard++ {
		if shard != r.config.Shard {
			var p Progress
			p, err = r.config.Peer(shard).Progress(ctx)
			all = all.Merge(p)
		}
	}
	return all, err
}

// pause reports whether ctx outlasted d.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

func (r *Replica) propose(l *reign, e *entry) *proposal {
	return r.proposeEncoded(l, e.encode(0), nil)
}

func (r *Replica) proposeEncoded(l *reign, encoded []byte, a *attempt) *proposal {
	p := &proposal{attempt: a, done: make(chan struct{})}
	l.inFlight = append(l.inFlight, p)
	r.config.Log.Propose(l.term, encoded)
	return p
}

// wait releases the lock until a proposal is applied. It takes no context, because a caller that left early could not
// say what happened; a log that cannot make an entry durable ends the reign instead.
func (r *Replica) wait(p *proposal) error {
	if !p.applied {
		r.mu.Unlock()
		<-p.done
		r.mu.Lock()
	}
	if !p.applied {
		return ErrNotLeader
	}
	return nil
}

// barrier makes sure that the reign had not ended when the call began.
func (r *Replica) barrier(ctx context.Context, l *reign) error {
	if r.config.Solo {
		return nil
	}
	return r.unlocked(l, func() error { return r.config.Log.Barrier(ctx) })
}

// Progress implements Service.
func (r *Replica) Progress(ctx context.Context) (Progress, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	l, err := r.leading()
	if err == nil {
		err = r.barrier(ctx, l)
	}
	if err != nil {
		return Progress{}, err
	}
	p := Progress{
		Time: r.lastTime, Block: max(r.lastBlock, r.open-1), Sealed: r.stored,
		Catalog: r.catalog.last.Time, OldestPrepared: verify.Forever,
	}
	if len(r.prepared) > 0 {
		for _, a := range r.held {
			if a.logged {
				p.OldestPrepared = min(p.OldestPrepared, a.Born)
				p.CatalogUndecided = p.CatalogUndecided || a.writesCatalog()
			}
		}
	}
	return p, nil
}
