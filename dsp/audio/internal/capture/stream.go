package capture

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/pion/rtp"
)

const (
	maxSamples = 4 * 3600 * RateHz
	// A timestamp that parts from the capture's clock by more than this has restarted.
	jumpSamples = 2 * RateHz
)

type streamID struct {
	hosts, ports gopacket.Flow
	ssrc         uint32
}

func (id streamID) answers(other streamID) bool {
	return id.hosts == other.hosts.Reverse() && id.ports == other.ports.Reverse()
}

func (id streamID) String() string {
	return fmt.Sprintf("%v port %v to %v port %v", id.hosts.Src(), id.ports.Src(), id.hosts.Dst(), id.ports.Dst())
}

type packet struct {
	arrived   time.Time
	number    int
	timestamp uint32
	aLaw      bool
	codes     []byte
}

type stream struct {
	streamID
	voice []packet
	// numbers holds every packet's sequence number, unwrapped: key presses and
	// comfort noise take numbers too, and are no loss.
	numbers []int
}

func (s *stream) add(p *rtp.Packet, arrived time.Time) {
	number := int(p.SequenceNumber)
	if n := len(s.numbers); n > 0 {
		number = s.numbers[n-1] + int(int16(p.SequenceNumber-uint16(s.numbers[n-1])))
	}
	s.numbers = append(s.numbers, number)
	if p.PayloadType == pcmu || p.PayloadType == pcma {
		s.voice = append(s.voice, packet{arrived, number, p.Timestamp, p.PayloadType == pcma, p.Payload})
	}
}

func (s *stream) lost() int {
	numbers := slices.Compact(slices.Sorted(slices.Values(s.numbers)))
	return numbers[len(numbers)-1] - numbers[0] + 1 - len(numbers)
}

// Direction is one side of a call, from the call's start.
type Direction struct {
	ALaw  bool
	Codes []byte
	// Timing works out when its packets arrived.
	Timing func() Timing
}

// At returns a sample's code, or silence past the end.
func (d Direction) At(i int) byte {
	switch {
	case i < len(d.Codes):
		return d.Codes[i]
	case d.ALaw:
		return 0xD5
	}
	return 0xFF
}

func samplesIn(d time.Duration) int64 { return int64(d / (time.Second / RateHz)) }

// place puts the first packet at its time of arrival, and the rest by their timestamps.
func (s *stream) place(callStart time.Time) (d Direction, note string, err error) {
	d.ALaw, d.Timing = s.voice[0].aLaw, s.timing
	starts, jumps := make([]int64, len(s.voice)), 0
	starts[0] = max(0, samplesIn(s.voice[0].arrived.Sub(callStart)))
	for i, p := range s.voice[1:] {
		before := s.voice[i]
		step, waited := int64(int32(p.timestamp-before.timestamp)), samplesIn(p.arrived.Sub(before.arrived))
		if max(step-waited, waited-step) > jumpSamples {
			step, jumps = waited, jumps+1
		}
		starts[i+1] = starts[i] + step
	}
	early, end := min(0, slices.Min(starts)), int64(0)
	for i, p := range s.voice {
		if p.aLaw != d.ALaw {
			return d, "", fmt.Errorf("%v changes its law; export the part before or after", s.streamID)
		}
		if end = max(end, starts[i]-early+int64(len(p.codes))); end > maxSamples || early < -maxSamples {
			return d, "", errors.New("the call is past the limit of 4 hours; export a part of it")
		}
	}
	d.Codes = bytes.Repeat([]byte{d.At(0)}, int(end))
	for i, p := range s.voice {
		copy(d.Codes[starts[i]-early:], p.codes)
	}
	if lost := s.lost(); lost > 0 {
		note += fmt.Sprintf("; packets lost, and read as silence: %d", lost)
	}
	if jumps > 0 {
		note += fmt.Sprintf("; jumps in its timestamps, placed by arrival: %d", jumps)
	}
	return d, note, nil
}
