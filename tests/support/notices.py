"""Made-up notices in GCN's two forms."""

import json

from dispatcher.text.iso import iso
from tests.support.skies import MARCH


def track_json(**changes):
    notice = {
        "mission": "IceCube",
        "event_name": ["IceCube-270301A"],
        "id": ["140000_77"],
        "record_number": 1,
        "alert_type": "initial",
        "alert_tense": "current",
        "trigger_time": iso(MARCH),
        "ra": 150.0,
        "dec": 80.0,
        "ra_dec_error": 1.0,
        "p_astro": 0.6,
    }
    return json.dumps(notice | changes).encode()


def flare_json(**changes):
    notice = {
        "mission": "Fermi",
        "instrument": "LAT",
        "event_name": "OQ 999",
        "observation_stop": iso(MARCH)[:19],
        "ra": 150.0,
        "dec": 80.0,
    }
    return json.dumps(notice | changes).encode()


def track_voevent(role="observation", **changes):
    what = {"Packet_Type": 173, "run_id": 140000, "event_id": "0077", "Rev": 0, "signalness": 0.6}
    return _voevent(role, 1.0, what | changes)


def flare_voevent(**changes):
    return _voevent(
        "observation", 0, {"Packet_Type": 125, "SourceName": "OQ999_86400.png"} | changes
    )


def _voevent(role, radius_deg, what):
    params = "".join(f'<Param name="{name}" value="{value}"/>' for name, value in what.items())
    return f"""<?xml version='1.0' encoding='UTF-8'?>
<voe:VOEvent xmlns:voe="http://www.ivoa.net/xml/VOEvent/v2.0" ivorn="ivo://made.up/x" role="{role}">
  <What><Group>{params}</Group></What>
  <WhereWhen><AstroCoords>
    <Time><TimeInstant><ISOTime>{iso(MARCH)[:22]}</ISOTime></TimeInstant></Time>
    <Position2D unit="deg">
      <Value2><C1>150.0</C1><C2>80.0</C2></Value2><Error2Radius>{radius_deg}</Error2Radius>
    </Position2D>
  </AstroCoords></WhereWhen>
</voe:VOEvent>""".encode()
