package cluster

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/rpc"
)

// weather is how badly the simulated network behaves.
type weather struct {
	loss, repeat float64
	jitter       time.Duration // messages overtake each other within it
}

// stepOfCall is a call on its way to a node, or its answer on the way back.
type stepOfCall struct {
	op       rpc.Op
	from, to string
	answered bool
}

// simNet joins ports in memory, on the bubble's clock.
type simNet struct {
	mu      sync.Mutex
	random  *rand.Rand
	ports   map[string]*simPort
	cut     map[[2]string]bool // from, to
	weather weather
	// onStep, if set, sees each step of each call before the network takes it.
	onStep func(stepOfCall)
}

func newSimNet(seed uint64) *simNet {
	return &simNet{random: rand.New(rand.NewPCG(seed, 1)), ports: map[string]*simPort{}, cut: map[[2]string]bool{}}
}

func (s *simNet) change(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
}

// fate returns the delay of each copy of a message that will arrive: none, one or two.
func (s *simNet) fate(from, to string) (delays []time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cut[[2]string{from, to}] || s.random.Float64() < s.weather.loss {
		return nil
	}
	const latency = 500 * time.Microsecond
	delays = append(delays, latency+time.Duration(s.random.Int64N(int64(s.weather.jitter)+1)))
	if s.random.Float64() < s.weather.repeat {
		delays = append(delays, time.Duration(s.random.Int64N(int64(2*time.Second))))
	}
	return delays
}

// simPort is one process's peer.Network and peer.Gossip.
type simPort struct {
	net     *simNet
	address string
	life    context.Context
	end     context.CancelFunc
	busy    sync.WaitGroup

	// net.mu guards these.
	handler peer.Handler
	card    peer.Card
	met     map[*simPort]bool
	// vanished says that the machine went without closing its connections.
	vanished bool
}

func (s *simNet) newPort(address string) *simPort {
	p := &simPort{net: s, address: address}
	p.met = map[*simPort]bool{p: true}
	p.life, p.end = context.WithCancel(context.Background())
	return p
}

func (p *simPort) Serve(h peer.Handler) {
	p.net.change(func() {
		if p.life.Err() == nil { // one that crashed while it started must not displace its successor
			p.handler, p.net.ports[p.address] = h, p
		}
	})
}

// enter returns the live port at an address, which stays open until busy.Done. Otherwise it says whether a connection
// would be refused, or go unanswered.
func (s *simNet) enter(address string) (p *simPort, refused bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if p = s.ports[address]; p == nil || p.life.Err() != nil {
		return nil, p == nil || !p.vanished
	}
	p.busy.Add(1)
	return p, false
}

func (p *simPort) Send(address string, _ peer.Lane, message []byte) {
	if p.life.Err() != nil {
		return
	}
	for _, delay := range p.net.fate(p.address, address) {
		time.AfterFunc(delay, func() {
			if to, _ := p.net.enter(address); to != nil {
				defer to.busy.Done()
				to.handler.Receive(message)
			}
		})
	}
}

var errBroken = errors.New("the connection broke")

func (p *simPort) Call(ctx context.Context, address string, request []byte) ([]byte, error) {
	at := stepOfCall{op: rpc.Op(request[0]), from: p.address, to: address}
	p.net.observe(p, at)
	to, refused := p.net.enter(address)
	if refused || p.life.Err() != nil {
		if to != nil {
			to.busy.Done()
		}
		return nil, fmt.Errorf("%w to %s", peer.ErrNotSent, address)
	}
	answers := make(chan []byte, 1) // nil: the connection broke
	delays := p.net.fate(p.address, address)
	if to == nil || len(delays) == 0 {
		p.lose(address, answers)
	}
	if to != nil {
		for i, delay := range delays {
			to.busy.Go(func() {
				if i > 0 { // a stray copy, whose answer nobody reads
					stray, cancel := context.WithTimeout(to.life, delay+time.Second)
					defer cancel()
					to.handle(stray, delay, request)
					return
				}
				answer := to.handle(ctx, delay, request)
				at.answered = true
				p.net.observe(to, at)
				if back := p.net.fate(address, p.address); len(back) > 0 && to.life.Err() == nil {
					time.AfterFunc(back[0], func() { answers <- answer })
				} else {
					p.lose(address, answers)
				}
			})
		}
		to.busy.Done()
	}
	select {
	case answer := <-answers:
		if answer == nil {
			return nil, errBroken
		}
		return answer, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-p.life.Done():
		return nil, errBroken
	}
}

// lose fails a call as TCP would: soon if the connection was reset, and only after a long while if nothing gets through.
func (p *simPort) lose(address string, answers chan<- []byte) {
	wait := 20 * time.Millisecond
	p.net.change(func() {
		if to := p.net.ports[address]; to.vanished || p.net.cut[[2]string{p.address, address}] || p.net.cut[[2]string{address, p.address}] {
			wait = 15 * time.Second
		}
	})
	time.AfterFunc(wait, func() { answers <- nil })
}

// handle answers a request that is delay away. The caller's giving up reaches the handler only after the request.
func (p *simPort) handle(caller context.Context, delay time.Duration, request []byte) []byte {
	select {
	case <-time.After(delay):
	case <-p.life.Done():
		return nil
	}
	ctx, cancel := context.WithCancel(p.life)
	defer cancel()
	defer context.AfterFunc(caller, cancel)()
	return p.handler.Answer(ctx, request)
}

func (s *simNet) observe(actor *simPort, at stepOfCall) {
	s.mu.Lock()
	onStep := s.onStep
	s.mu.Unlock()
	if onStep != nil && actor.life.Err() == nil {
		onStep(at)
	}
}

// unplug ends the port at once. Unless it vanishes, the others learn that their connections broke.
func (p *simPort) unplug(vanish bool) {
	var others []string
	p.net.change(func() {
		if p.life.Err() != nil {
			return
		}
		p.end()
		p.vanished = vanish
		for address := range p.net.ports {
			if !vanish && !p.net.cut[[2]string{p.address, address}] {
				others = append(others, address)
			}
		}
	})
	for _, address := range others {
		time.AfterFunc(time.Millisecond, func() {
			if other, _ := p.net.enter(address); other != nil {
				defer other.busy.Done()
				other.handler.Lost(p.address)
			}
		})
	}
}

func (p *simPort) Close() {
	p.unplug(false)
	p.busy.Wait()
}

// simGossip spreads cards at once among ports that have met, directly or through others.
type simGossip struct{ *simPort }

func (g simGossip) Publish(card peer.Card) { g.net.change(func() { g.card = card }) }

func (g simGossip) Meet(address string) {
	g.net.change(func() {
		if other := g.net.ports[address]; other != nil {
			for port := range other.met {
				g.met[port], port.met = true, g.met
			}
		}
	})
}

func (g simGossip) Cards() (cards []peer.Card) {
	g.net.change(func() {
		for port := range g.met {
			if port.life.Err() == nil && !g.net.cut[[2]string{port.address, g.address}] {
				cards = append(cards, port.card)
			}
		}
	})
	return cards
}

func (simGossip) Close() {}
