package analysis

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"genbayes/internal/fault"
)

// readCommunities returns each node's community, or nil if none are given. It takes node → community,
// community → nodes, or a list in the nodes' order.
func readCommunities(text json.RawMessage, nodes []string) ([]string, error) {
	if isAbsent(text) {
		return nil, nil
	}
	var given any
	if err := json.Unmarshal(text, &given); err != nil {
		return nil, fault.New(fault.Job, "communities can't be read: %v.", err)
	}
	var members []membership
	switch given := given.(type) {
	case []any:
		if len(given) != len(nodes) {
			return nil, fault.New(fault.Job, "communities lists %d, and the network has %d nodes: %s.", len(given), len(nodes), fault.List(nodes, 8))
		}
		for j, community := range given {
			members = append(members, membership{nodes[j], community})
		}
	case map[string]any:
		members = membershipsOf(given)
	default:
		return nil, fault.New(fault.Job, "communities must be an object, from each node to its community or from each community to its nodes, or a list in the nodes' order.")
	}
	return assign(members, nodes)
}

type membership struct {
	node      string
	community any
}

func membershipsOf(given map[string]any) (members []membership) {
	for _, key := range slices.Sorted(maps.Keys(given)) {
		list, isList := given[key].([]any)
		if !isList {
			members = append(members, membership{key, given[key]})
		}
		for _, node := range list {
			members = append(members, membership{fmt.Sprint(node), key})
		}
	}
	return members
}

func assign(members []membership, nodes []string) ([]string, error) {
	communities := make([]string, len(nodes))
	for _, m := range members {
		j := slices.Index(nodes, m.node)
		switch {
		case j < 0:
			return nil, fault.New(fault.Job, "communities names %q, which is not a node. They are %s.%s", m.node, fault.List(nodes, 8), fault.Hint(m.node, nodes))
		case communities[j] != "":
			return nil, fault.New(fault.Job, "communities has the node %q twice.", m.node)
		}
		switch m.community.(type) {
		case string, float64, bool:
			communities[j] = fmt.Sprint(m.community)
		}
	}
	if j := slices.Index(communities, ""); j >= 0 {
		return nil, fault.New(fault.Job, "communities gives the node %q none. Every node needs one, as a name or a number.", nodes[j])
	}
	return communities, nil
}
