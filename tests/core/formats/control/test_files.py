import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, strategies as st
from osgeo import gdal, ogr

import tieline
from support.files import write_raster, write_vector
from tieline import ControlSet, Feature, InputError, read_control, write_control
from tieline.core.ground import reproject, spatial_reference, wkt as wkt_of

ROWS = [(10.5, -20.25, 512001.5, 5403002.75), (900.0, -35.5, 512220.25, 5402999.0)]
HEADER = "source_x,source_y,target_x,target_y\n"
BODY = "".join(",".join(map(str, row)) + "\n" for row in ROWS)


def numbers(control):
    return [(*f.source[0], *f.target[0]) for f in control]


def read(tmp_path, content, name="c.csv", **options):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_control(tmp_path / name, **options)


@pytest.mark.parametrize(
    "file, count, first",
    [
        ("allmaps_annotation_7a69f9470b49a744.json", 5, (853, -8548, 4.3582994, 52.0084484)),
        (
            "allmaps_annotation_c969e4bba21381cf.json",
            None,
            (3103, -3990, 22.088012695, 78.25697903),
        ),
        ("allmaps_gcps-arcgis-tsv.txt", 5, (3899, -6412, 9.9301538, 53.5814021)),
        (
            "celje_1825_cadastre.jpg.points",
            3,
            (775.14024711, -726.49625394, 520096.66364655, 121033.05996692),
        ),
        (
            "west_hartford_1924.points",
            None,
            (8644.6947021, -6839.37738192, -8096157.95127494, 5126042.90612279),
        ),
        ("london.tab", 3, (0, 0, 297055, 5717803)),
        ("utm11-nad27.map", 9, (0, 0, 440818, 3751222)),
        ("../kastoria/homologous.csv", 1106, (268968.6312, 4488342.0313) * 2),
    ],
)
def test_real_files_load(data, file, count, first):
    path = data / "control_formats" / file
    control, text = read_control(path), path.read_text("latin-1")
    assert len(control) == (count or text.count("resourceCoords") or len(text.splitlines()) - 1)
    assert numbers(control)[0] == pytest.approx(first, abs=1e-7, rel=0)
    assert tieline.fit(control).mapping.orientation == 1


def test_avons_stored_residuals_are_reproduced(data):
    path = data / "control_formats/avon_1954.tif.points"
    backwards = ControlSet(
        [replace(f, source=f.target, target=f.source) for f in read_control(path)]
    )
    stored = np.loadtxt(path, delimiter=",", skiprows=1)[:, 5:]
    residuals = tieline.fit(backwards, "poly2").residuals
    assert np.abs(np.abs(residuals.vectors) - np.abs(stored[:, :2])).max() < 1e-8


def test_the_crs_of_ozi_and_mapinfo_files_is_understood(data, tmp_path):
    text = (data / "control_formats/utm11-nad27.map").read_text("latin-1")
    grid = read(tmp_path, text)
    blanked = [
        ",".join([*line.split(",")[:14], "", "", "N"]) if line.startswith("Point") else line
        for line in text.splitlines()
    ]
    assert np.abs(read(tmp_path, "\n".join(blanked)).pairs.target - grid.pairs.target).max() < 0.5
    london = read_control(data / "control_formats/london.tab")
    assert reproject(london.pairs.target, london.crs, "EPSG:32631") == pytest.approx(
        london.pairs.target
    )


SEMICOLONS = (HEADER + BODY).replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        ("\ufeff" + HEADER + BODY).replace("\n", "\r\n"),
        (HEADER + BODY).replace(",", "\t").encode("utf-16"),
        (HEADER + BODY).encode("utf-16-be"),
        ("地籍圖控制點\n原X,原Y,新X,新Y\n" + BODY).encode("big5"),
        ("Relevé de 1925;;;\n\n" + SEMICOLONS + ";;;\n").encode("cp1252"),
        SEMICOLONS.replace("512001", "512.001").replace("5403002", "5.403.002"),
        (HEADER.upper() + BODY).replace(",", "   "),
        "Pixel X, Pixel Y, Easting (m), Northing (m)\n" + BODY.replace("-", "−"),
        "x,y,E,N\n" + BODY,
        "col,row,easting,northing\n" + BODY.replace("-", ""),
        BODY,
        "".join(
            f"{i}\t{line}" for i, line in enumerate(BODY.replace(",", "\t").splitlines(True), 1)
        ),
        "mapX\tmapY\tpixelX\tpixelY\n" + "".join(f"{c}\t{d}\t{a}\t{b}\n" for a, b, c, d in ROWS),
        b"#CRS: \nmapX,mapY,sourceX,sourceY,enable\n"
        + "".join(f"{c},{d},{a},{b},1\n" for a, b, c, d in ROWS).encode(),
    ],
)
def test_tables_as_people_save_them(tmp_path, content):
    assert numbers(read(tmp_path, content, "any.name")) == ROWS


def test_points_files_with_disabled_rows_and_odd_crs_lines(tmp_path):
    body = "mapX,mapY,pixelX,pixelY,enable,dX,dY,residual\n"
    body += "512000,5403000,1,-2,1,0,0,0\n512009,5403000,9,-2,0,0,0,0\n"
    control = read(tmp_path, "#CRS: EPSG:4326\n" + body)
    assert [f.role for f in control] == ["control", "off"]
    assert control.crs is None and "too large for degrees" in control.notices[-1].message
    wkt = wkt_of(spatial_reference("EPSG:32633"))
    assert (
        "°" in wkt and read(tmp_path, f"#CRS: {wkt}\n{body}".encode("cp1252")).crs == "EPSG:32633"
    )


def test_mapwarper_and_degrees_minutes_seconds(tmp_path):
    control = read(tmp_path, 'x,y,lon,lat\n10,20,"72°30\'36""W",41 45 00 N\n')
    assert numbers(control) == [(10, -20, -72.51, 41.75)]
    assert (control.crs, control.source_units) == ("EPSG:4326", "pixel")


@pytest.mark.parametrize(
    "content, message",
    [
        (HEADER + BODY + "1,2,3O,4\n", "row 4, column target_x: '3O'"),
        (HEADER + "1,,3,4\n" + BODY, "row 2, column source_y: the empty cell"),
        (HEADER + BODY + "1,5,2,5,3,4\n", "row 4 has 6 cells"),
        (HEADER + BODY + '"1,2,3,4\n' + BODY, "quotes"),
        ("a,b,c,d\n" + BODY, "--columns"),
        ("1,x,3,4\n" + BODY, "row 1"),
        (HEADER.replace(",", "\t") + "1,234\t2,345\t3,456\t4,567\n", "--decimal"),
        (HEADER[:-1] + ",source_x2,source_y2,target_x2,target_y2\n1,2,3,4,5,6,7,\n", "unfinished"),
        (HEADER[:-1] + ",role\n1,2,3,4,chek\n", "no role"),
        (HEADER + "1,2,41 45 00 N,72 30 00 W\n", "other axis"),
        ("id," + HEADER + "a,1,2,3,4\nTotal,1,2,3,4\n", "row 3 is a total"),
        ("", "no rows"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_columns_can_be_mapped_by_name_or_number(tmp_path):
    mapping = {"source_x": "a", "source_y": "2", "target_x": "C", "target_y": 4}
    assert numbers(read(tmp_path, "a,b,c,d\n" + BODY, columns=mapping)) == ROWS


def test_a_workbook_with_a_title_and_two_sheets(tmp_path):
    workbook = ogr.GetDriverByName("XLSX").CreateDataSource(str(tmp_path / "c.xlsx"))
    for name in ("notes", "control"):
        sheet = workbook.CreateLayer(name)
        for column in HEADER.strip().split(","):
            sheet.CreateField(ogr.FieldDefn(column, ogr.OFTReal))
        for row in ROWS:
            feature = ogr.Feature(sheet.GetLayerDefn())
            for index, value in enumerate(row):
                feature.SetField(index, value)
            sheet.CreateFeature(feature)
    del sheet, workbook
    with pytest.raises(InputError, match=r"1 \(notes\), 2 \(control\)"):
        read_control(tmp_path / "c.xlsx")
    assert numbers(read(tmp_path, (tmp_path / "c.xlsx").read_bytes(), part="control")) == ROWS


def test_several_maps_in_one_annotation(tmp_path):
    def item(column):
        point = {
            "properties": {"resourceCoords": [column, 2]},
            "geometry": {"coordinates": [4, 52]},
        }
        return {"id": f"map{column}", "body": {"features": [point]}}

    page = json.dumps({"type": "AnnotationPage", "items": [item(1), item(7)]})
    with pytest.raises(InputError, match="--part"):
        read(tmp_path, page)
    assert numbers(read(tmp_path, page, part=2)) == [(7, -2, 4, 52)]


def test_gcps_in_a_raster_and_a_layer_of_links(tmp_path):
    plain = write_raster(tmp_path / "plain.tif", np.zeros((4, 4), "u1"))
    gcps = [gdal.GCP(x, y, 0, column, -down) for column, down, x, y in ROWS]
    gdal.Translate(str(tmp_path / "g.tif"), str(plain), GCPs=gcps, outputSRS="EPSG:32633")
    links = {"links": ["LINESTRING ({} {}, {} {})".format(*row) for row in ROWS]}
    for path in (
        tmp_path / "g.tif",
        write_vector(tmp_path / "l.geojson", links, "GeoJSON", "EPSG:32633"),
    ):
        control = read_control(path)
        assert (numbers(control), control.crs) == (ROWS, "EPSG:32633")
    with pytest.raises(InputError, match="holds no control"):
        read_control(plain)


def test_an_enormous_file_is_refused_unread(tmp_path):
    with open(tmp_path / "big.csv", "wb") as stream:
        stream.truncate(10**9)
    with pytest.raises(InputError, match="limit of 100 MB"):
        read_control(tmp_path / "big.csv")


position = st.tuples(*[st.floats(-1e9, 1e9)] * 2)
sigma = st.none() | st.just(0.0) | st.floats(1e-6, 1e6)
names = st.text("ab1 =+-@'\",;#\t\n地é", min_size=1, max_size=6).map(str.strip).filter(bool)


@st.composite
def controls(draw):
    features = []
    for name in draw(st.lists(names, min_size=1, max_size=5, unique=True)):
        side = st.tuples(*[position] * draw(st.integers(1, 2)))
        role = draw(st.sampled_from(["control", "check", "off"]))
        features.append(
            Feature(name, draw(side), draw(side), role, draw(sigma), draw(sigma), draw(names))
        )
    return ControlSet(
        features, draw(st.sampled_from([None, "EPSG:2100"])), draw(st.sampled_from([None, "pixel"]))
    )


@pytest.mark.parametrize("ending", [".csv", ".gpkg"])
@given(control=controls())
def test_written_control_reads_back_unchanged(tmp_path, ending, control):
    write_control(control, tmp_path / f"c{ending}", overwrite=True)
    assert replace(read_control(tmp_path / f"c{ending}"), notices=()) == control


@given(control=controls())
def test_points_files_keep_the_points_and_say_what_they_lose(tmp_path, control):
    notices = write_control(control, tmp_path / "c.points", overwrite=True)
    back = read_control(tmp_path / "c.points")
    assert (
        numbers(back) == numbers([f for f in control if f.kind == "point"])
        and back.crs == control.crs
    )
    assert any("cannot keep lines" in n.message for n in notices) == control.pairs.is_line.any()


def test_a_formula_stays_text_in_a_spreadsheet(tmp_path):
    write_control(ControlSet([Feature("=1+1", [(-1, 2)], [(3, 4)])]), tmp_path / "c.csv")
    assert (tmp_path / "c.csv").read_text().splitlines()[1].startswith("'=1+1,control,-1.0")


SAMPLES = [
    HEADER + BODY,
    SEMICOLONS,
    "#CRS: EPSG:32633\nmapX,mapY,sourceX,sourceY,enable\n5,6,1,-2,1\n",
    '!table\n(297055,5717803) (0,0) Label "Pt 1",\nCoordSys Earth Projection 8, 104, "m", 3, 0, '
    "0.9996, 500000, 0\n",
    "OziExplorer Map Data File\na\nb\n1\nWGS 84\nx\ny\nz\nMap "
    "Projection,Mercator\nPoint01,xy,0,0,in,deg,33,54.0,N,117,38.4,W,grid,,,,N\n",
    '{"body": {"features": [{"properties": {"pixelCoords": [1, 2]}, "geometry": '
    '{"coordinates": [4, 52]}}]}}',
]


@pytest.mark.parametrize("sample_text", SAMPLES, ids=range(len(SAMPLES)))
@given(
    edits=st.lists(
        st.tuples(
            st.integers(0, 200),
            st.integers(0, 9),
            st.binary(max_size=3) | st.sampled_from([b",", b"\n", b'"', b"e999", b"nan"]),
        ),
        max_size=4,
    )
)
def test_mangled_input_is_read_or_refused_with_a_message(tmp_path, sample_text, edits):
    content = bytearray(sample_text.encode())
    for at, length, new in edits:
        content[at % (len(content) + 1) : at % (len(content) + 1) + length] = new
    try:
        assert np.isfinite(read(tmp_path, bytes(content)).pairs.target).all()
    except InputError as refusal:
        assert str(refusal).count(" ") > 4


def test_southern_and_western_angles_are_negative(tmp_path):
    (file := tmp_path / "c.csv").write_text(
        "source_x,source_y,lon,lat\n0,0,70°39'W,33°27'S\n9,0,E151 12 36,S33 52 12\n"
        "9,9,18°25.5'E,-33°55.5'\n",
        "utf-8",
    )
    expected = [(-70.65, -33.45), (151.21, -33.87), (18.425, -33.925)]
    assert tieline.read_control(file).pairs.target[:, 0] == pytest.approx(np.array(expected))


def test_oziexplorer_points_have_degrees_minutes_and_a_hemisphere(tmp_path):
    head = ["OziExplorer Map Data File Version 2.2", "t", "t.jpg", "1 ,Map Code,"]
    head += ["WGS 84,WGS 84,0,0,WGS 84", "Reserved 1", "Reserved 2", "Magnetic Variation,,,E"]
    head += ["Map Projection,Latitude/Longitude,PolyCal,No,AutoCalOnly,No,BSBUseWPX,No"]
    places = ["33,27.0,S,70,39.0,W", "0,45.0,S,151,12.6,E", "59,54.6,N,0,7.5,W"]
    points = [f"Point0{n},xy,{n},{n * n},in,deg,{p},grid,,,,N" for n, p in enumerate(places, 1)]
    (file := tmp_path / "t.map").write_text(
        "\n".join([*head, *points, "Projection Setup,,,,,,,,,,"])
    )
    expected = [(-70.65, -33.45), (151.21, -0.75), (-0.125, 59.91)]
    assert tieline.read_control(file).pairs.target[:, 0] == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    "units", [",px,px,m,m", "-,[pixel],[pixel],(US ft),(US ft)", ",像素,像素,公尺,公尺"]
)
def test_a_row_of_units_under_the_header_is_passed_over(tmp_path, units):
    text = f"id,source_x,source_y,target_x,target_y\n{units}\nm,1,-2,30,40\nB,5,-6,70,80\n"
    (tmp_path / "c.csv").write_text(text, "utf-8")
    control = tieline.read_control(tmp_path / "c.csv")
    assert [(f.id, f.target[0]) for f in control] == [("m", (30, 40)), ("B", (70, 80))]


@given(
    st.lists(
        st.text('a",; \t|', max_size=6).map("x{}y".format), min_size=1, max_size=4, unique=True
    )
)
@example(['x" ,y', 'x";y'])
def test_ids_with_quotes_and_separators_come_back_as_they_were(tmp_path_factory, ids):
    features = [tieline.Feature(id, [(n, -1)], [(n, 2)]) for n, id in enumerate(ids)]
    path = tmp_path_factory.mktemp("ids") / "c.csv"
    tieline.write_control(tieline.ControlSet(features), path)
    assert [feature.id for feature in tieline.read_control(path)] == ids
