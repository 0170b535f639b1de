package answer

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtp"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/internal/g711"
)

const (
	frameTime   = time.Second / channel.FrameRateHz
	framesPerMs = channel.FrameRateHz / 1000
	// mostBytes is more than any packet that an Ethernet carries.
	mostBytes = 2048
)

// Call is the media of one call, on the scale of a digital point. One goroutine reads and writes it.
type Call struct {
	Number int // from 1
	From   netip.AddrPort

	rtp, rtcp *net.UDPConn
	local     netip.AddrPort
	session   atomic.Pointer[session]
	created   time.Time
	lastLife  atomic.Int64 // as time since it was created

	started time.Time // of the first frame read

	mu       sync.Mutex // for what is received
	playout  playout
	keypad   keypad
	packet   rtp.Packet
	seenAt   netip.AddrPort // where its media last came from
	samples  [mostBytes]float32
	received int64 // packets

	ssrc, timestamp uint32
	sequence        uint16
	unsent          []float32
	sending         bool
	bytes           [mostBytes]byte
	sent            int64 // packets
}

func newCall(number int, from netip.AddrPort, local netip.Addr, s *session) (c *Call, err error) {
	c = &Call{Number: number, From: from, created: time.Now(), ssrc: rand.Uint32(), timestamp: rand.Uint32(), sequence: uint16(rand.Uint32() / 2)}
	c.session.Store(cmp.Or(s, &session{voice: pcma, events: usualEvents, packetMs: usualPacketMs}))
	// A caller sends RTCP to the odd port above. It is not read, but no other call may have that port.
	const tries = 64
	for range tries {
		if c.rtp, err = listenUDP(netip.AddrPortFrom(local, 0)); err != nil {
			break
		}
		port := localAddress(c.rtp).Port()
		if c.rtcp, err = listenUDP(netip.AddrPortFrom(local, port^1)); err == nil {
			if port%2 == 1 {
				c.rtp, c.rtcp = c.rtcp, c.rtp
			}
			_ = c.rtcp.SetReadBuffer(1) // the least that the system allows
			c.local = localAddress(c.rtp)
			go c.listen()
			return c, nil
		}
		c.rtp.Close()
	}
	return nil, fmt.Errorf("no port for its media: %w", err)
}

func (c *Call) close() {
	c.rtp.Close()
	c.rtcp.Close()
}

func (c *Call) change(s *session) {
	c.session.Store(s)
	c.noteLife()
}

func (c *Call) noteLife() { c.lastLife.Store(int64(time.Since(c.created))) }

func (c *Call) silence() time.Duration {
	return time.Since(c.created) - time.Duration(c.lastLife.Load())
}

// PacketFrames is the length of the caller's packets, and so the best block to read and write.
func (c *Call) PacketFrames() int { return c.session.Load().packetMs * framesPerMs }

// Read waits until dst is due by the clock, and fills it with what the caller has said.
func (c *Call) Read(dst []float32) (int, error) {
	// After a stall there must still be time to take what has queued up.
	const leastWait, mostBehind = 200 * time.Microsecond, time.Second
	now := time.Now()
	due := c.started.Add(time.Duration(c.playout.played+int64(len(dst))) * frameTime)
	if now.Sub(due) > mostBehind { // the start, or the machine has slept
		c.started, due = now.Add(-time.Duration(c.playout.played+int64(len(dst)))*frameTime), now
	}
	time.Sleep(max(due.Sub(now), leastWait))
	c.mu.Lock()
	defer c.mu.Unlock()
	at := c.playout.played
	c.playout.take(dst)
	c.keypad.sound(dst, at)
	return len(dst), nil
}

// listen takes packets from the caller's host, until the call is closed.
func (c *Call) listen() {
	for data := make([]byte, mostBytes); ; {
		n, from, err := c.rtp.ReadFromUDPAddrPort(data)
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err == nil && n < len(data) && from.Addr() == c.From.Addr():
			c.receive(data[:n], from)
		}
	}
}

func (c *Call) receive(data []byte, from netip.AddrPort) {
	const comfortNoise = 13 // RFC 3389
	c.mu.Lock()
	defer c.mu.Unlock()
	p, s := &c.packet, c.session.Load()
	if p.Unmarshal(data) != nil || p.Version != 2 || len(p.Payload) == 0 {
		return
	}
	// Either law may still come for a while after a change.
	law, isVoice := staticLaws[p.PayloadType]
	if p.PayloadType == s.voice {
		law, isVoice = s.law, true
	}
	switch {
	case p.PayloadType == s.events:
		c.keypad.add(p.Timestamp, p.Payload, c.playout.played)
	case isVoice:
		samples := c.samples[:len(p.Payload)]
		g711.Law(law).DecodeFloat(samples, p.Payload)
		if !c.playout.add(p.SSRC, p.Timestamp, samples) {
			return
		}
		c.seenAt = from
	case p.PayloadType != comfortNoise:
		return
	}
	c.received++
	c.noteLife()
}

// Write sends each packet as soon as it is full.
func (c *Call) Write(src []float32) error {
	s, done := c.session.Load(), 0
	c.unsent = append(c.unsent, src...)
	for frames := s.packetMs * framesPerMs; len(c.unsent)-done >= frames; done += frames {
		if s.listens {
			c.send(s, c.unsent[done:][:frames])
		}
		c.sending = s.listens
		c.timestamp += uint32(frames)
	}
	c.unsent = c.unsent[:copy(c.unsent, c.unsent[done:])]
	return nil
}

func (c *Call) send(s *session, samples []float32) {
	c.sequence++
	header := rtp.Header{Version: 2, Marker: !c.sending, PayloadType: s.voice, SequenceNumber: c.sequence, Timestamp: c.timestamp, SSRC: c.ssrc}
	n, _ := header.MarshalTo(c.bytes[:]) // there is room
	g711.Law(s.law).EncodeFloat(c.bytes[n:], samples)
	to := s.to
	c.mu.Lock()
	if s.behindNAT && c.seenAt.IsValid() {
		to = c.seenAt
	}
	c.mu.Unlock()
	// A packet that cannot be sent is one more lost packet.
	if _, err := c.rtp.WriteToUDPAddrPort(c.bytes[:n+len(samples)], to); err == nil {
		c.sent++
	}
}

// String sums up a call that has ended.
func (c *Call) String() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.session.Load()
	text := fmt.Sprintf("call %d from %v: %.1f s of %.4s in %d ms; %d packets in, %d of them late, %d out",
		c.Number, c.From, float64(c.playout.played)/channel.FrameRateHz, lawNames[s.law], s.packetMs, c.received, c.playout.late, c.sent)
	if len(c.keypad.dialled) > 0 {
		text += "; keys " + string(c.keypad.dialled)
	}
	return text
}
