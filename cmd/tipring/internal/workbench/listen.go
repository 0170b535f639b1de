package workbench

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/cmd/tipring/internal/playback"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/scenarios"
)

// route is who talks, and who listens.
type route struct {
	Name    string `json:"name"`
	in, out channel.Point
}

// loneDelayMs is that of the call which a lone port is put in, to be heard.
const loneDelayMs = 150

// routesOf starts with the one on which the scenario's echo is heard.
func routesOf(s *scenarios.Scenario) []route {
	if !s.HasPort() {
		return []route{{"Through channel 1", fdm.Voice(1), fdm.Voice(1)}, {"From channel 1 into channel 2", fdm.Voice(1), fdm.Voice(2)}}
	}
	own := route{"This end, to itself", channel.Mouth, channel.Ear}
	caller, through := route{"A caller: this port's echo", channel.Mouth.Far(), channel.Ear.Far()}, route{"From the far end to this", channel.Mouth.Far(), channel.Ear}
	if _, isCall := s.Call(); isCall {
		return []route{own, caller, through}
	}
	return []route{caller, own, through}
}

// tuning is the text message of the listening socket. Its other messages are
// little-endian floats, and each is answered by those that it completes.
type tuning struct {
	Pinned bool   `json:"pinned"`
	Route  int    `json:"route"`
	Corner string `json:"corner"` // the first, unless it names one
}

// A rate is a multiple of the blocks in a second.
const blockFrames, blocksPerSecond = 160, channel.FrameRateHz / 160

func rateOf(w http.ResponseWriter, r *http.Request) (rateHz int, ok bool) {
	rateHz, err := strconv.Atoi(r.URL.Query().Get("rate"))
	if ok = err == nil && rateHz >= channel.FrameRateHz && rateHz <= 192000 && rateHz%blocksPerSecond == 0; !ok {
		http.Error(w, "The rate must be a multiple of 50 Hz, from 8 to 192 kHz.", http.StatusBadRequest)
	}
	return rateHz, ok
}

func (s *Server) serveSpeech(w http.ResponseWriter, r *http.Request) {
	rateHz, ok := rateOf(w, r)
	if !ok {
		return
	}
	now, _ := s.session.watch()
	device, point := now.present.scenario.Device(), fdm.Voice(1)
	if now.present.scenario.HasPort() {
		device, point = now.present.scenario.Near(), channel.Mouth
	}
	mouth, _ := channel.Input(device, point) // each has that point
	speech, err := signals.Speech(mouth)
	if err == nil {
		speech, err = dsp.Resample(speech, channel.FrameRateHz, rateHz)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	_ = binary.Write(w, binary.LittleEndian, []float32(speech)) // a client that has left needs no answer
}

func (c choice) connect(rateHz int, seed uint64) (channel.Stream, error) {
	s, way, device := c.scenario, c.route, c.scenario.Device()
	if _, isCall := s.Call(); !isCall && s.HasPort() {
		var err error
		if s, err = s.With(fmt.Sprint("network.delay_ms=", loneDelayMs)); err != nil {
			return nil, err
		}
	}
	if call, isCall := s.Call(); isCall {
		device = call // without its events, which would start again at each change
	}
	return device.Connect(channel.Wiring{In: []channel.Tap{{Point: way.in, RateHz: rateHz}}, Out: []channel.Tap{{Point: way.out, RateHz: rateHz}}, Seed: seed})
}

// choice is what a tuning asks for at one moment. If there is no scenario, silent says why.
type choice struct {
	scenario *scenarios.Scenario
	route    route
	silent   string
}

func (t tuning) at(now moment) choice {
	c := now.present
	if t.Pinned && now.pinned != nil {
		c = now.pinned
	} else if now.broken != nil {
		return choice{silent: "a file is broken"}
	}
	in := c.corners[max(slices.IndexFunc(c.corners, func(in corner) bool { return in.Name == t.Corner }), 0)]
	routes := routesOf(now.present.scenario)
	return choice{scenario: in.scenario, route: routes[min(max(t.Route, 0), len(routes)-1)]}
}

// feed keeps a mixer on the circuit that is shown, or silent. A circuit takes longer to
// compile than a block lasts, so it runs beside the sound.
func (s *Server) feed(ctx context.Context, m *mixer, rateHz int, wanted <-chan tuning) {
	var t tuning
	var playing choice
	var changed <-chan struct{}
	stop := func() {}
	defer func() { stop() }()
	for {
		select {
		case <-ctx.Done():
			return
		case t = <-wanted:
		case <-changed:
		}
		var now moment
		if now, changed = s.session.watch(); t.at(now) != playing {
			stop()
			playing = t.at(now)
			stop = playing.play(ctx, m, rateHz, s.options.Seed)
		}
	}
}

func (c choice) play(ctx context.Context, m *mixer, rateHz int, seed uint64) (stop func()) {
	ctx, stop = context.WithCancel(ctx)
	p := &primed{silent: c.silent}
	if c.scenario != nil {
		connect := func() (channel.Stream, error) { return c.connect(rateHz, seed) }
		if stream, err := connect(); err != nil {
			p.silent = err.Error()
		} else if p.Stream = stream; c.needsNgspice() {
			go watchOverload(ctx, m, p, connect)
		}
	}
	m.offer(p)
	return stop
}

func (s *Server) serveListen(w http.ResponseWriter, r *http.Request) {
	rateHz, ok := rateOf(w, r)
	if !ok {
		return
	}
	socket := accept(w, r)
	if socket == nil {
		return
	}
	defer socket.CloseNow() //nolint:errcheck // there is no one to tell
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	m, wanted := newMixer(rateHz), make(chan tuning, 1)
	go s.feed(ctx, m, rateHz, wanted)
	var told hearing
	var toldAt time.Time
	out := &packet{}
	limiter := playback.NewLimiter(out, rateHz, 0)
	for {
		kind, message, err := socket.Read(ctx)
		if err != nil {
			return
		}
		if kind == websocket.MessageText {
			var t tuning
			if json.Unmarshal(message, &t) != nil {
				return
			}
			select {
			case <-wanted: // it is stale
			default:
			}
			wanted <- t
			continue
		}
		out.bytes = out.bytes[:0]
		if m.pass(limiter, message) != nil || socket.Write(ctx, websocket.MessageBinary, out.bytes) != nil {
			return
		}
		if h := m.hearing(); h != told && time.Since(toldAt) > pollInterval {
			told, toldAt = h, time.Now()
			_ = wsjson.Write(ctx, socket, h) // the reader sees a failure
		}
	}
}

type packet struct{ bytes []byte }

func (p *packet) Write(src []float32) (err error) {
	p.bytes, err = binary.Append(p.bytes, binary.LittleEndian, src)
	return err
}
