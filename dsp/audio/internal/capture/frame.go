package capture

import (
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// A datagram is the innermost UDP packet of a frame.
type datagram struct {
	from, to netip.AddrPort
	payload  []byte
	snapped  bool // the capture kept only its start
}

// A frameDecoder takes the headers off frames. It allocates nothing for the usual ones.
type frameDecoder struct {
	known gopacket.DecodingLayerContainer
	ip4   layers.IPv4
	ip6   layers.IPv6
	udp   layers.UDP
}

func newFrameDecoder() *frameDecoder {
	f := &frameDecoder{known: gopacket.DecodingLayerSparse(nil)}
	for _, layer := range []gopacket.DecodingLayer{
		&layers.Ethernet{}, &layers.Dot1Q{}, &layers.LinuxSLL{}, &layers.LinuxSLL2{}, &layers.Loopback{}, &f.ip4, &f.ip6, &f.udp,
		&layers.IPv6ExtensionSkipper{}, &layers.GRE{}, &layers.ERSPANII{}, &layers.VXLAN{},
	} {
		f.known = f.known.Put(layer)
	}
	return f
}

var (
	linkLayers = map[layers.LinkType]gopacket.LayerType{
		layers.LinkTypeEthernet: layers.LayerTypeEthernet, layers.LinkTypeLinuxSLL: layers.LayerTypeLinuxSLL, layers.LinkTypeLinuxSLL2: layers.LayerTypeLinuxSLL2,
		layers.LinkTypeNull: layers.LayerTypeLoopback, layers.LinkTypeLoop: layers.LayerTypeLoopback,
	}
	// The BSDs write raw IP as 12 or 14.
	rawLinks = []layers.LinkType{layers.LinkTypeRaw, layers.LinkTypeIPv4, layers.LinkTypeIPv6, 12, 14}
	// rareLayers may hold IP, and are left to the library's slower way.
	rareLayers = []gopacket.LayerType{layers.LayerTypeMPLS, layers.LayerTypePPPoE, layers.LayerTypePPP, layers.LayerTypeLLC, layers.LayerTypeGeneve, layers.LayerTypeGTPv1U}
)

func (f *frameDecoder) datagram(data []byte, link layers.LinkType) (d datagram, ok bool) {
	const mostHeaders = 24
	next, usual := linkLayers[link]
	if slices.Contains(rawLinks, link) {
		next = ipVersion(data)
	} else if !usual {
		next, data = firstIP(data, link)
	}
	var from, to netip.Addr
	for range mostHeaders {
		if slices.Contains(rareLayers, next) {
			next, data = firstIP(data, next)
		}
		layer, known := f.known.Decoder(next)
		if !known || next == layers.LayerTypeIPv6Fragment || layer.DecodeFromBytes(data, gopacket.NilDecodeFeedback) != nil {
			break
		}
		this := next
		switch next, data = layer.NextLayerType(), layer.LayerPayload(); this {
		case layers.LayerTypeIPv4:
			from, to = address(f.ip4.SrcIP), address(f.ip4.DstIP)
		case layers.LayerTypeIPv6:
			from, to = address(f.ip6.SrcIP), address(f.ip6.DstIP)
		case layers.LayerTypeUDP:
			if isRTP(data) {
				snapped := int(f.udp.Length) > len(f.udp.Contents)+len(data)
				return datagram{netip.AddrPortFrom(from, uint16(f.udp.SrcPort)), netip.AddrPortFrom(to, uint16(f.udp.DstPort)), data, snapped}, true
			}
			next, data = tunnelled(f.udp.DstPort, data)
		}
	}
	return datagram{}, false
}

func address(b []byte) netip.Addr {
	a, _ := netip.AddrFromSlice(b)
	return a
}

func ipVersion(data []byte) gopacket.LayerType {
	if len(data) > 0 && data[0]>>4 == 6 {
		return layers.LayerTypeIPv6
	}
	return layers.LayerTypeIPv4
}

func firstIP(data []byte, first gopacket.Decoder) (gopacket.LayerType, []byte) {
	ip := gopacket.NewPacket(data, first, gopacket.DecodeOptions{Lazy: true, NoCopy: true}).NetworkLayer()
	if ip == nil {
		return gopacket.LayerTypeZero, nil
	}
	return ip.LayerType(), slices.Concat(ip.LayerContents(), ip.LayerPayload())
}

// tunnelled returns what a UDP packet carries, if its port is a tunnel's.
func tunnelled(port layers.UDPPort, data []byte) (gopacket.LayerType, []byte) {
	switch port {
	case 4789, 8472: // the second is Linux's
		return layers.LayerTypeVXLAN, data
	case 6081:
		return layers.LayerTypeGeneve, data
	case 2152:
		return layers.LayerTypeGTPv1U, data
	case 37008:
		return layers.LayerTypeEthernet, afterTZSP(data)
	}
	return gopacket.LayerTypeZero, nil
}

// afterTZSP skips the header with which a MikroTik router mirrors an Ethernet frame.
func afterTZSP(data []byte) []byte {
	const version, ethernet, paddingTag, endTag = 1, 1, 0, 1
	if len(data) < 4 || data[0] != version || data[2] != 0 || data[3] != ethernet {
		return nil
	}
	for i := 4; i+1 < len(data); i++ {
		switch data[i] {
		case endTag:
			return data[i+1:]
		case paddingTag:
		default:
			i += 1 + int(data[i+1])
		}
	}
	return nil
}
