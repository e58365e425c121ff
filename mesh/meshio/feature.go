package meshio

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	unorm "golang.org/x/text/unicode/norm"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

// A feature is one of the shapes in a GeoJSON or WKT file.
type feature struct {
	number     int // from 1
	properties []property
	polygons   []mesh.Polygon
	curves     []curve
	points     int // geometries that are mere points
}

type property struct{ key, value string }

// addPolygon adds the polygon that has the first of rings as its outside.
func (f *feature) addPolygon(rings []curve) error {
	var polygon mesh.Polygon
	for i, c := range rings {
		ring, err := c.fullRing()
		if err != nil {
			return err
		}
		if i == 0 {
			polygon.Outer = ring
		} else {
			polygon.Holes = append(polygon.Holes, ring)
		}
	}
	if len(rings) > 0 {
		f.polygons = append(f.polygons, polygon)
	}
	return nil
}

func (f *feature) absorb(other *feature) {
	f.polygons, f.curves = append(f.polygons, other.polygons...), append(f.curves, other.curves...)
	f.points += other.points
}

// rank says how well a key names a feature: 0 best, and unnamed not at all.
func rank(key string) int {
	switch key = strings.ToLower(key); {
	case key == "name":
		return 0
	case strings.Contains(key, "name"), key == "title", key == "label", key == "admin":
		return 1
	case key == "id":
		return 2
	}
	return unnamed
}

const unnamed = 3

// name returns the feature's best name, else its number.
func (f *feature) name() string {
	name, best := strconv.Itoa(f.number), unnamed
	for _, p := range f.properties {
		if rank(p.key) < best {
			name, best = p.value, rank(p.key)
		}
	}
	return name
}

// sameName ignores letter case, and how accents are encoded.
func sameName(a, b string) bool {
	return strings.EqualFold(unorm.NFC.String(strings.TrimSpace(a)), unorm.NFC.String(strings.TrimSpace(b)))
}

// having gives up when the context ends, and the error that follows is replaced by the context's.
func (r *reader) having(features []*feature, test func(property) bool) (found []*feature) {
	for _, f := range features {
		if r.step(1+len(f.properties)) != nil {
			return nil
		}
		if slices.ContainsFunc(f.properties, test) {
			found = append(found, f)
		}
	}
	return found
}

// match returns the features that choice means: by number, else by the best
// kind of name that fits, else as KEY=VALUE.
func (r *reader) match(features []*feature, choice string) (found []*feature) {
	for kind := 0; kind <= unnamed && found == nil; kind++ {
		found = r.having(features, func(p property) bool { return rank(p.key) == kind && sameName(p.value, choice) })
	}
	if n, err := strconv.Atoi(choice); err == nil && strconv.Itoa(n) == choice {
		found = slices.DeleteFunc(found, func(f *feature) bool {
			return !slices.ContainsFunc(f.properties, func(p property) bool { return rank(p.key) < unnamed && p.value == choice })
		})
		if n >= 1 && n <= len(features) {
			if len(found) > 0 && found[0].number != n {
				r.warn("feature %d was picked by its place in the file; for the one that is called %d, write id=%d or name=%d", n, n, n, n)
			}
			return features[n-1 : n]
		}
	}
	if key, value, ok := strings.Cut(choice, "="); ok && len(found) == 0 {
		found = r.having(features, func(p property) bool { return sameName(p.key, key) && sameName(p.value, value) })
	}
	return found
}

// pick returns the features that the settings ask for, and which polygon of them, or 0 for all.
func (r *reader) pick(features []*feature) (picked []*feature, part int, err error) {
	if r.feature == "" {
		return features, 0, nil
	}
	picked = r.match(features, r.feature)
	if at := strings.LastIndex(r.feature, ":"); len(picked) == 0 && at > 0 {
		if part, _ = strconv.Atoi(r.feature[at+1:]); part > 0 {
			picked = r.match(features, r.feature[:at])
		}
	}
	if len(picked) > 0 {
		return picked, part, nil
	}
	start := []rune(strings.ToLower(r.feature))
	similar := r.having(features, func(p property) bool {
		return rank(p.key) == 0 && strings.Contains(strings.ToLower(p.value), string(start[:min(len(start), 4)]))
	})
	if similar == nil {
		similar = features
	}
	return nil, 0, fmt.Errorf("there is no feature %q: give a number from 1 to %d or a name, such as %s",
		text.Clip(r.feature), len(features), listed(namesOf(similar)))
}

// namesOf returns a list for [listed], which shows only the first few.
func namesOf(features []*feature) []string {
	names := make([]string, len(features))
	for i, f := range features[:min(len(features), namesShown)] {
		names[i] = f.name()
	}
	return names
}

// setFeatures makes the outline of the features that the settings pick.
func (r *reader) setFeatures(features []*feature) error {
	if len(features) == 0 {
		return errors.New("the file has no geometry")
	}
	for i, f := range features {
		f.number = i + 1
	}
	picked, part, err := r.pick(features)
	if err != nil {
		return err
	}
	all := &feature{}
	for _, f := range picked {
		if name := f.name(); len(picked) > 1 {
			for i := range f.polygons {
				f.polygons[i].Region = name
			}
		}
		all.absorb(f)
		if err := r.step(1 + len(f.properties)); err != nil {
			return err
		}
	}
	polygons, err := r.areaOf(all)
	if err != nil {
		return err
	}
	if part > len(polygons) {
		return fmt.Errorf("there is no feature %q: the last of its polygons is number %d", text.Clip(r.feature), len(polygons))
	} else if part > 0 {
		polygons = polygons[part-1 : part]
	} else if len(picked) > 1 && len(all.polygons) > 0 {
		r.warn("%d features are meshed together (%s); --feature picks one", len(picked), listed(namesOf(picked)))
	}
	r.setOutline(polygons)
	return nil
}

// areaOf returns the polygons of f or, if it has none, what its lines enclose.
func (r *reader) areaOf(f *feature) (polygons []mesh.Polygon, err error) {
	switch {
	case len(f.polygons) > 0:
		if len(f.curves)+f.points > 0 {
			r.warn("only polygons were read, and not the lines (%d) and points (%d) beside them", len(f.curves), f.points)
		}
		return f.polygons, nil
	case len(f.curves) > 0:
		return r.outlineOf(f.curves)
	}
	return nil, fmt.Errorf("%s has no polygon and no closed line", cmp.Or(text.Clip(r.feature), "the file"))
}

// A frame is what a file says about its coordinates.
type frame int

const (
	unstated      frame = iota
	degreesAsRule       // the format prescribes longitude and latitude, but people ignore that
	degrees
	projected
)

// frameOf classifies the name of a reference system, such as EPSG:4326. Most
// geographic systems have codes in the 4000s; the coordinates' range decides the rest.
func frameOf(name string) frame {
	digits := name[strings.LastIndexFunc(name, func(c rune) bool { return c < '0' || c > '9' })+1:]
	switch code, _ := strconv.Atoi(digits); {
	case code == 84, code == 83, code == 27, code >= 4000 && code < 5000:
		return degrees
	case code >= 2000 && code < 4000, code > 20000:
		return projected
	}
	return unstated
}

// warnOfDegrees warns if the outline is in longitude and latitude. Unless the
// file says so, a shape drawn about the origin or on round numbers is spared.
func (r *reader) warnOfDegrees(stated frame) {
	const openSea = 4 // no land lies this near to longitude 0, latitude 0
	extent, round := emptyBox(), true
	for _, polygon := range r.Domain.Polygons {
		for _, p := range polygon.Outer.Points {
			extent = extent.with(p)
			round = round && math.Mod(p.X, 0.25) == 0 && math.Mod(p.Y, 0.25) == 0
		}
	}
	aboutOrigin := extent.with(mesh.Point{}) == extent
	drawn := extent.reach() <= openSea || aboutOrigin && round || stated == unstated && (aboutOrigin || round)
	inRange := extent.lo.X > -361 && extent.hi.X < 361 && extent.lo.Y > -90.01 && extent.hi.Y < 90.01
	if inRange && stated != projected && (stated == degrees || !drawn) {
		r.warn("the coordinates seem to be longitude and latitude, so distances are in degrees; project the outline for true lengths")
	}
}
