package capture

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"github.com/pion/rtp"
)

var ngMagic = []byte("\x0a\x0d\x0d\x0a")

// Is reports whether a file starts as a capture does.
func Is(head []byte) bool {
	return bytes.HasPrefix(head, ngMagic) || slices.ContainsFunc(
		[]string{"\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1", "\xa1\xb2\x3c\x4d"},
		func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) })
}

// A source is one RTP sender, on one way through the network.
type source struct {
	from, to netip.AddrPort
	ssrc     uint32
}

// A scanner steps through a file's RTP packets. Each lasts until the next is read.
type scanner struct {
	file interface {
		gopacket.ZeroCopyPacketDataSource
		LinkType() layers.LinkType
	}
	frames *frameDecoder

	rtp.Packet
	source  source
	arrived time.Time

	snapped int   // RTP packets of which only the start was captured
	err     error // that ended the scan, if the file's end did not
}

func newScanner(in *io.SectionReader) (s *scanner, err error) {
	defer explain(&err)
	s = &scanner{frames: newFrameDecoder()}
	head := make([]byte, len(ngMagic))
	if _, err := in.ReadAt(head, 0); err != nil {
		return nil, err
	}
	whole := io.NewSectionReader(in, 0, in.Size())
	if bytes.Equal(head, ngMagic) {
		s.file, err = pcapgo.NewNgReader(buffered(whole), pcapgo.NgReaderOptions{WantMixedLinkType: true})
		return s, err
	}
	file, err := pcapgo.NewReader(buffered(whole))
	if err != nil {
		return nil, err
	}
	file.SetSnaplen(1 << 18) // bounds what one packet may allocate
	s.file = file
	return s, nil
}

func buffered(r io.Reader) io.Reader { return bufio.NewReaderSize(r, 1<<16) }

// explain also catches the library's panics, for it trusts some lengths.
func explain(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	if *err != nil {
		*err = fmt.Errorf("a damaged capture (%w); save it again", *err)
	}
}

func (s *scanner) next() (found bool) {
	if s.err != nil {
		return false
	}
	defer explain(&s.err)
	for {
		data, info, err := s.file.ZeroCopyReadPacketData()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				s.err = err
			}
			return false
		}
		link := s.file.LinkType()
		if len(info.AncillaryData) > 0 {
			link, _ = info.AncillaryData[0].(layers.LinkType)
		}
		d, ok := s.frames.datagram(data, link)
		if !ok || !isRTP(d.payload) {
			continue
		}
		if d.snapped {
			s.snapped++
		} else if s.Unmarshal(d.payload) == nil {
			s.source, s.arrived = source{d.from, d.to, s.SSRC}, info.Timestamp
			return true
		}
	}
}

// isRTP tells RTCP apart as RFC 5761 does.
func isRTP(b []byte) bool { return len(b) >= 2 && b[0]>>6 == 2 && (b[1] < 192 || b[1] > 223) }

// The payload types of RFC 3551.
const pcmu, pcma, cn, firstDynamic = 0, 8, 13, 96

// kind is what a packet carries.
type kind uint8

const (
	otherCodec kind = iota
	voice           // G.711
	comfortNoise
	event
)

func (s *scanner) kind() kind {
	const eventBytes = 4
	switch {
	case len(s.Payload) == 0: // it only keeps a NAT open
		return otherCodec
	case s.PayloadType == pcmu || s.PayloadType == pcma:
		return voice
	case s.PayloadType == cn:
		return comfortNoise
	case s.PayloadType >= firstDynamic && len(s.Payload) == eventBytes:
		return event
	}
	return otherCodec
}
