package bind

import "fmt"

// maxTypos is the most edits by which a name can miss a column and still suggest it.
const maxTypos = 3

// suggest returns a hint with the visible column that a name is nearest to, if one or two stand out, or "".
func (s *scope) suggest(name string) string {
	least, nearest := min(maxTypos, len(name)/2), []string(nil)
	for level := s; level != nil; level = level.parent {
		for _, it := range level.items {
			for _, c := range it.columns {
				if it.name == "" || c.name == "" {
					continue
				}
				if d := editDistance(name, c.name); d < least {
					least, nearest = d, []string{it.name + "." + c.name}
				} else if d == least {
					nearest = append(nearest, it.name+"."+c.name)
				}
			}
		}
	}
	switch len(nearest) {
	case 1:
		return fmt.Sprintf(`Perhaps you meant to reference the column "%s".`, nearest[0])
	case 2:
		return fmt.Sprintf(`Perhaps you meant to reference the column "%s" or the column "%s".`, nearest[0], nearest[1])
	}
	return ""
}

// editDistance is the Levenshtein distance between two names, in bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			replace := diagonal
			if a[i] != b[j] {
				replace++
			}
			diagonal, row[j+1] = row[j+1], min(replace, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
