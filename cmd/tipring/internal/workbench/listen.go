package workbench

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"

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

// hearing is the text message that says what has become of the sound.
type hearing struct {
	Silent string `json:"silent"` // why, or empty while it plays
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
func (s *Server) feed(ctx context.Context, m *mixer, rateHz int, wanted <-chan tuning, tell func(hearing)) {
	var t tuning
	var playing choice
	var changed <-chan struct{}
	for {
		select {
		case <-ctx.Done():
			return
		case t = <-wanted:
		case <-changed:
		}
		var now moment
		if now, changed = s.session.watch(); t.at(now) == playing {
			continue
		}
		playing = t.at(now)
		var stream channel.Stream
		silent := playing.silent
		if playing.scenario != nil {
			var err error
			if stream, err = playing.connect(rateHz, s.options.Seed); err != nil {
				stream, silent = nil, err.Error()
			}
		}
		m.offer(stream)
		tell(hearing{Silent: silent})
	}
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
	tell := func(h hearing) { _ = wsjson.Write(ctx, socket, h) } // the reader sees a failure
	go s.feed(ctx, m, rateHz, wanted, tell)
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
	}
}

type packet struct{ bytes []byte }

func (p *packet) Write(src []float32) (err error) {
	p.bytes, err = binary.Append(p.bytes, binary.LittleEndian, src)
	return err
}
