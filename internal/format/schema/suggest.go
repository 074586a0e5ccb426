package schema

import "strings"

// suggestType is the next step for someone who gave a name that no type has.
func suggestType(name string) string {
	if near := nearestType(name); near != "" {
		return "did you mean " + near + "?"
	}
	return "use one of " + strings.Join(Names(), ", ")
}

func nearestType(name string) string {
	const longest = 40
	if len(name) > longest {
		return ""
	}
	name = strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(strings.TrimSpace(name)))
	best, bestDistance := "", min(len(name)/3, 2)+1
	for _, t := range types {
		d := editDistance(name, t.Name)
		if t.Name == "snap-"+name {
			d = 1
		}
		if d < bestDistance {
			best, bestDistance = t.Name, d
		}
	}
	return best
}

// editDistance counts the insertions, deletions, changes and swaps that turn a into b.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			change := d[i-1][j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			d[i][j] = min(change, d[i-1][j]+1, d[i][j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
