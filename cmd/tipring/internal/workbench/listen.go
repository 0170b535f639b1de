package workbench

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"

	"github.com/coder/websocket"
	"github.com/tipring/tipring/channel"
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
	Settings []string `json:"settings"`
	Route    int      `json:"route"`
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
	good, _, _ := s.source.current()
	mouth, _ := channel.Input(good.Near(), channel.Mouth) // every end has one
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

func (s *Server) connect(t tuning, rateHz int) (channel.Stream, error) {
	scenario, err := s.source.with(t.Settings)
	if err != nil {
		return nil, err
	}
	routes := routesOf(scenario)
	if t.Route < 0 || t.Route >= len(routes) {
		return nil, fmt.Errorf("there is no route %d", t.Route)
	}
	if _, isCall := scenario.Call(); !isCall {
		if scenario, err = scenario.With(fmt.Sprint("network.delay_ms=", loneDelayMs)); err != nil {
			return nil, err
		}
	}
	call, _ := scenario.Call() // without its events, which would start again at each change
	r := routes[t.Route]
	return call.Connect(channel.Wiring{In: []channel.Tap{{Point: r.in, RateHz: rateHz}}, Out: []channel.Tap{{Point: r.out, RateHz: rateHz}}, Seed: s.seed})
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
	defer close(wanted)
	// A circuit takes longer to compile than a block lasts.
	go func() {
		for t := range wanted {
			if stream, err := s.connect(t, rateHz); err == nil {
				m.offer(stream)
			} else {
				_ = socket.Write(ctx, websocket.MessageText, []byte(err.Error())) // the reader sees a failure
			}
		}
	}()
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
