"""The header spellings of each kind of table.

A label is matched in lower case with no spaces, "temperature" as ``t`` and "delta" as ``d``.
In a pattern, `` > `` parts better spellings from worse ones.
"""

from pitoolbox.io.headers import Layout

_NAME = (
    "name|names|label|tag|bezeichnung|strom|nombre|nom > id|description|descrip|desc > "
    "#|no|nr|number|num"
)
_KIND = "kind|type|side|hotcold|hotorcold|hc|typ|tipo|art > category|class|role"
_SUPPLY = (
    "supply|supplied|sup|source|src|inlet|in|input|start|starting|initial|init|begin|entry|"
    "entering|from|ein|eintritts?|entree|entrada|vorlauf"
)
_TARGET = (
    "target|tar|targ|tgt|outlet|out|output|end|ending|final|exit|leaving|to|return|"
    "destination|aus|austritts?|ziel|sortie|salida"
)
DT_MIN = (
    "(?:global)?(?:(?:d|delta)?t(?:min|minimum)|min(?:imum)?(?:d|delta)t|hrat|emat|"
    "(?:min|minimum|least)(?:allowable)?t?(?:approach|difference|diff)t?(?:difference)?|"
    "approacht?|tapproach)"
)

HEAT = Layout(
    title="stream table",
    fields={
        "name": _NAME,
        "kind": _KIND,
        "supply": f"t?(?:{_SUPPLY})(?:t|temp|temperatur|temperature)?|t[hc]?(?:s|i|in)|t1",
        "target": f"t?(?:{_TARGET})(?:t|temp|temperatur|temperature)?|t[hc]?(?:t|o|f|e|out)|t2",
        "cp": (
            "(?:m|f|w|mdot|mx)cp?[hc]?|cpflow(?:rate)?|(?:heat|thermal)?capacity(?:flow|rate|flowrate)|"
            "(?:mass)?flow(?:rate)?heatcapacity|(?:heat|thermal)capacity[mf]cp|"
            "warmekapazitatsstrom|heatcapacity(?:flow|flowrate|rate)cp > "
            "cp[hc]?|(?:heat|thermal)capacity"
        ),
        "duty": (
            "(?:heat|thermal)?(?:duty|load|power)|heat(?:flow|flowrate|rate|transfer|exchanged)?|"
            "q[hc]?|qdot|(?:d|delta)[hq]|enthalpy(?:change|flow|difference|flowrate)?|"
            "changeinenthalpy|warmestrom|leistung"
        ),
        "flow": "(?:mass|molar)?flow(?:rate)?|m|mdot|mflow|massrate|massenstrom",
        "specific_heat": "specificheat(?:capacity)?(?:cp)?|spheat|specheat",
        "specific_duty": "latentheat|specificenthalpy(?:change)?|heatofvapori[sz]ation",
        "dt_cont": (
            "(?:(?:d|delta)?t(?:min)?)?(?:cont|contr|contrib|contribution|shift)|"
            "(?:d|delta)tmin2|(?:individual|own)(?:d|delta)t"
        ),
        "dt_min": DT_MIN,
        "dt": "(?:d|delta)t",
        "h": (
            "h|htc|alpha|uf|film|(?:film)?(?:heattransfer|film|ht|transfer)"
            "(?:coefficient|coeff|coef)|hfilm|hcoeff?"
        ),
        "price": "(?:unit|annual)?(?:price|cost|costs)|preis",
        "zone": "zone|zonename|plant|site > section|plantarea|department",
        "x": "x|xcoord(?:inate)?|xpos(?:ition)?|easting",
        "y": "y|ycoord(?:inate)?|ypos(?:ition)?|northing",
    },
    keys=("supply", "target"),
    quantities={
        **dict.fromkeys(("supply", "target", "dt_cont", "dt_min", "dt"), ("temperature",)),
        "cp": ("capacity",),
        "duty": ("power",),
        "flow": ("flow",),
        "specific_heat": ("specific heat",),
        "specific_duty": ("specific energy",),
        "h": ("film",),
        "price": ("yearly price", "energy price"),
        "x": ("length",),
        "y": ("length",),
    },
    sides=("hot", "cold"),
    example="name,cp,supply,target",
)
