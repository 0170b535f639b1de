// Package capture finds a G.711 call in a pcap or pcapng file.
package capture

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"github.com/pion/rtp"
)

const (
	// RateHz is G.711's RTP clock.
	RateHz = 8000

	maxBytes   = 1 << 30
	maxStreams = 10_000
	// The payload types of RFC 3551.
	pcmu, pcma = 0, 8
)

var ngMagic = []byte("\x0a\x0d\x0d\x0a")

// Is reports whether a file starts as a capture does.
func Is(head []byte) bool {
	return bytes.HasPrefix(head, ngMagic) || slices.ContainsFunc(
		[]string{"\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1", "\xa1\xb2\x3c\x4d"},
		func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) })
}

// Call is the longest stream of a capture, and the one that answers it.
type Call struct {
	Directions []Direction // in the order that they start
	Warnings   []string
}

// Read reads a whole capture.
func Read(in *bufio.Reader) (call Call, err error) {
	defer func() {
		if cause := recover(); cause != nil { // the library trusts some lengths
			err = fmt.Errorf("a damaged capture (%v); save it again", cause)
		}
	}()
	head, _ := in.Peek(len(ngMagic))
	limited := &io.LimitedReader{R: in, N: maxBytes}
	var file source
	if bytes.Equal(head, ngMagic) {
		file, err = pcapgo.NewNgReader(limited, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	} else {
		file, err = openPcap(limited)
	}
	if err != nil {
		return Call{}, fmt.Errorf("a damaged capture (%w); save it again", err)
	}
	streams, err := collect(file)
	switch {
	case limited.N == 0:
		return Call{}, errors.New("the capture is past the limit of 1 GB; export the one call")
	case errors.Is(err, io.ErrUnexpectedEOF):
		call.Warnings = []string{"cut off in the middle of a packet"}
	case err != nil:
		return Call{}, err
	}
	err = call.choose(streams)
	return call, err
}

type source interface {
	gopacket.PacketDataSource
	LinkType() layers.LinkType
}

func openPcap(in io.Reader) (source, error) {
	file, err := pcapgo.NewReader(in)
	if err != nil {
		return nil, err
	}
	file.SetSnaplen(1 << 18) // bounds what one packet may allocate
	return file, nil
}

// collect returns the RTP streams, in the order that they start.
func collect(file source) (streams []*stream, err error) {
	known := map[streamID]*stream{}
	for {
		data, info, err := file.ReadPacketData()
		switch {
		case errors.Is(err, io.EOF):
			return streams, nil
		case err != nil:
			return streams, fmt.Errorf("a damaged capture (%w); save it again", err)
		}
		link := file.LinkType()
		if len(info.AncillaryData) > 0 {
			link, _ = info.AncillaryData[0].(layers.LinkType)
		}
		frame := gopacket.NewPacket(data, link, gopacket.DecodeOptions{Lazy: true, NoCopy: true})
		udp, isUDP := frame.Layer(layers.LayerTypeUDP).(*layers.UDP)
		var p rtp.Packet
		if !isUDP || frame.NetworkLayer() == nil || info.CaptureLength < info.Length || p.Unmarshal(udp.Payload) != nil || p.Version != 2 {
			continue
		}
		id := streamID{frame.NetworkLayer().NetworkFlow(), udp.TransportFlow(), p.SSRC}
		if known[id] == nil {
			if len(streams) == maxStreams {
				return nil, fmt.Errorf("the capture is past the limit of %d streams; export the one call", maxStreams)
			}
			known[id] = &stream{streamID: id}
			streams = append(streams, known[id])
		}
		known[id].add(&p, info.Timestamp)
	}
}

func (c *Call) choose(streams []*stream) error {
	// Other protocols can pass for a packet or two of RTP.
	streams = slices.DeleteFunc(streams, func(s *stream) bool { return len(s.voice) < 3 })
	if len(streams) == 0 {
		return errors.New("the capture holds no G.711 RTP; capture whole packets of a call in PCMA or PCMU, without SRTP")
	}
	longest := func(among []*stream) *stream {
		return slices.MaxFunc(among, func(a, b *stream) int { return len(a.voice) - len(b.voice) })
	}
	first := longest(streams)
	chosen := []*stream{first}
	if back := slices.DeleteFunc(slices.Clone(streams), func(s *stream) bool { return s == first || !s.answers(first.streamID) }); len(back) > 0 {
		if chosen = append(chosen, longest(back)); slices.Index(streams, chosen[1]) < slices.Index(streams, first) {
			slices.Reverse(chosen)
		}
	}
	if unused := len(streams) - len(chosen); unused > 0 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("other G.711 streams were not read: %d; export the one call if this is not it", unused))
	}
	for i, s := range chosen {
		d, note, err := s.place(chosen[0].voice[0].arrived)
		if err != nil {
			return err
		}
		c.Directions = append(c.Directions, d)
		if note != "" || len(streams) > 1 {
			c.Warnings = append(c.Warnings, fmt.Sprintf("channel %d is %v%s", i+1, s.streamID, note))
		}
	}
	return nil
}
