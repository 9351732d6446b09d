"""Columns are known by header and values; those that are not read are asked about, named or dropped."""

import pickle

import pytest

from engine.case.draft import Draft
from engine.case.reading.frame import Context, Frame
from engine.case.reading.layout.classify import classify
from engine.case.saving import case_workbook, tables_of
from engine.case.tables import Order

ISSUE_LOG = """Unit Number,Product Code,Product Description,ABO/Rh,Volume (mL),Expiry Date,Issue Date,Issue Time,\
Hospital,Ward,Consultant,Patient Name,Hospital No,DOB,Sex,Patient Group,Issued By,Fridge,Status,Comments
G072 425 000101,E0336,Red cells,O NEG,281,2025-04-01,2025-03-03,09:14,North,\
ICU,Dr Oak,Zed Quill,K771,1950-02-01,M,O NEG,ab,F1,Issued,
G072 425 000102,E0336,Red cells,O NEG,270,2025-04-02,2025-03-03,10:20,North,\
Ward 4,Dr Elm,Yara Quill,K772,1961-07-09,F,A NEG,cd,F2,Issued,STAT
G072 425 000103,E3077,Platelets,A POS,205,2025-03-12,2025-03-09,23:05,North,\
ICU,Dr Oak,Xan Quill,K773,1984-11-30,F,A POS,ab,P1,Issued,
"""
REQUESTS = """RequestNo,OrderDate,OrderTime,RequestingHospital,Ward,Clinician,ContactPhone,DeliveryAddress,\
ComponentType,BloodGroup,QtyRequested,Priority,SpecialRequirements,RequiredBy,OrderStatus,PatientMRN,Diagnosis,EnteredBy,Notes
R1,2025-03-03,07:10,North,ICU,Dr Oak,0100 111,1 Mill Lane,Red cells,O-,4,STAT,Irradiated,09:30,Open,K771,Quill fever,ab,
R2,2025-03-03,07:25,North,A&E,Dr Elm,0100 112,2 Mill Lane,Red cells,O-,6,Routine,,12:00,Open,K772,Anaemia,cd,ring first
R3,2025-03-03,07:40,007,ICU,Dr Ash,0100 113,3 Mill Lane,Platelets,A+,2,Routine,,12:00,Cancelled,K773,Trauma,ab,urgent?
"""
STOK = """Ünite No;Ürün Kodu;Ürün Adı;Kan Grubu;Hacim (mL);Bağış Tarihi;Son Kullanma Tarihi;Durum;Konum;Dolap;Raf;\
Bağışçı Adı;TC Kimlik No;Kullanıcı;Açıklama
T001;E01;Eritrosit;A Rh(+);280;15.02.2025;29.03.2025;Stokta;Kızılay;A;üst;Zed Quill;K771;ab;
T002;E01;Eritrosit;A Rh(+);275;16.02.2025;30.03.2025;Karantina;Kızılay;B;alt;Yara Quill;K772;ab;acil
T003;E02;Trombosit;0 Rh(-);210;28.02.2025;15.03.2025;Rezerve;North;A;üst;Xan Quill;K773;cd;
"""
SAIDAS = """numero_bolsa;dt_saida;hora_saida;unidade_destino;setor;hemocomponente;grupo_abo;fator_rh;qtde;\
tipo_movimento;nome_paciente;data_nascimento;prontuario;medico;observacoes
B1;2025-03-03;08:00;North;UTI;Hemácias;O;Positivo;1;Saída;Zed Quill;1950-02-01;K771;Dr Oak;
B2;2025-03-09;09:00;North;UTI;Hemácias;A;Negativo;1;Devolução;Yara Quill;1961-07-09;K772;Dr Elm;
"""
FLEET = """Vehicle,Registration,Make,Model,Fuel,Driver,Driver phone,Capacity,Anzahl,Schichtbeginn,Schichtende,In service
Small,AB1,Oak,T1,diesel,Ann,0100 111,40,2,08:00,12:00,yes
Large,AB2,Elm,T2,electric,Bo,0100 112,90,1,09:00,12:00,no
"""
EXPORTS = [
    ("demand", ISSUE_LOG, {"Product Description": "product", "ABO/Rh": "group", "Issue Date": "date",
        "Hospital": "site", "Status": "movement"}),
    ("orders", REQUESTS, {"RequestNo": "id", "RequestingHospital": "site", "ComponentType": "product",
        "BloodGroup": "group", "QtyRequested": "units", "Priority": "urgent", "SpecialRequirements": "irradiated",
        "RequiredBy": "deadline_minutes", "OrderStatus": "status"}),
    ("stock", STOK, {"Ürün Adı": "product", "Kan Grubu": "group", "Son Kullanma Tarihi": "expires",
        "Durum": "status", "Konum": "location"}),
    ("demand", SAIDAS, {"dt_saida": "date", "unidade_destino": "site", "hemocomponente": "product",
        "grupo_abo": "abo", "fator_rh": "rh", "qtde": "units", "tipo_movimento": "movement"}),
    ("vehicles", FLEET, {"Vehicle": "id", "Capacity": "capacity", "Anzahl": "count",
        "Schichtbeginn": "available_from", "Schichtende": "return_by", "In service": "available"}),
]  # fmt: skip


class Sites:
    def matches(self, text):
        return {text} & {"North", "Kızılay", "007"}


def meanings(draft, table):
    frame = classify(Frame.of(draft.sheet(table)), Context(directories={"sites": Sites()}))
    return {column.header: column.meaning for column in frame.columns if column.meaning}


def questions(draft):
    return [problem for problem in draft.check().problems if problem.level == "error"]


@pytest.mark.parametrize(("table", "text", "expected"), EXPORTS, ids=range(len(EXPORTS)))
def test_a_wide_export_is_understood_and_its_other_columns_stop_nothing(draft, table, text, expected):
    loaded = draft(**{table: text}).with_settings(shift_start="08:00")
    assert meanings(loaded, table) == expected
    assert [p.message for p in questions(loaded) if p.row == 1 and p.column not in expected] == []


@pytest.mark.parametrize(("table", "text"), [export[:2] for export in EXPORTS[:4]], ids=range(4))
def test_patients_and_donors_are_dropped_on_reading(draft, table, text):
    loaded = draft(**{table: text})
    checked = loaded.check()
    kept = pickle.dumps(loaded) + repr((checked, checked.case and tables_of(checked.case))).encode()
    assert not [secret for secret in (b"Quill", b"K77", b"1950") if secret in kept]
    assert any("were dropped" in problem.message for problem in checked.problems)


def test_a_bare_name_is_a_patient_only_where_it_is_not_the_hospital(draft):
    log = draft(history="date,name,hospital,units\n2025-03-03,Zed Quill,North,1\n2025-03-04,Yara Quill,North,2\n")
    assert b"Quill" not in pickle.dumps(log)
    assert not questions(log)
    named = draft(demand="site,name,demand\nNA,North,5\n007,Şişli Etfal,6\n")
    assert not any("dropped" in problem.message for problem in named.check().problems)


def test_the_patients_group_serves_when_no_other_is_given(draft):
    orders = draft(orders="site,product,units,patient,patient group\nNA,RBC,2,Zed Quill,O-\n")
    assert [order.product for order in orders.check().case.records(Order)] == ["RBC O-"]


@pytest.mark.parametrize(
    ("cells", "meaning"),
    [(("A POS", "0 Rh(-)"), "group"), (("acil", "rutin"), "urgent"), (("open", "cancelled"), "status"),
     (("irradiated", ""), "irradiated"), (("mL", "mL"), "unit"), (("A", "B"), None)],
)  # fmt: skip
def test_values_explain_a_header_that_says_nothing(draft, cells, meaning):
    orders = draft(orders="site,product,units,F7\nNA,RBC,2,{}\n007,RBC,3,{}\n".format(*cells))
    assert meanings(orders, "orders").get("F7") == meaning


@pytest.mark.parametrize("header", ["Code", "Service level"])
def test_a_header_that_sounds_harmless_does_not_hide_urgency(draft, header):
    orders = draft(orders=f"site,product,units,{header}\nNA,RBC,2,STAT\n007,RBC,3,routine\n")
    assert [bool(order.urgent) for order in orders.check().case.records(Order)] == [True, False]


@pytest.mark.parametrize("header", ["Scenario", ""])
def test_a_column_that_tells_rows_apart_stops_the_run_until_it_is_ignored(draft, header):
    history = draft(history=f"date,site,{header},units\n2025-03-03,NA,plan,5\n2025-03-03,NA,actual,4\n")
    [question] = questions(history)
    assert f'"{header or "column 3"}"' in question.message
    assert not questions(history.with_fix(question, question.fixes[-1]))


@pytest.mark.parametrize(
    ("header", "cells", "stops"),
    [("Slot no", ("09:30", "10:00"), True), ("Prio class", ("P1", "P2"), True), ("Delivered", ("1", "0"), True),
     ("Notes", ("STAT", "09:30"), False), ("Phone", ("0100", "0101"), False), ("Address", ("A", "O"), False),
     ("Ward", ("Emergency", "ICU"), False)],
)  # fmt: skip
def test_an_unread_column_is_asked_about_or_named(draft, header, cells, stops):
    orders = draft(orders="site,product,units,{}\nNA,RBC,2,{}\nNA,RBC,3,{}\n".format(header, *cells))
    levels = {problem.level for problem in orders.check().problems if f'"{header}"' in problem.message}
    assert levels == {"error" if stops else "warning"}


@pytest.mark.parametrize("header", ["unidade", "nome_oficial", "NombreDelEstablecimiento", "hospital_nome", "ds_local"])
def test_sites_are_named_from_other_headers(draft, header):
    sites = draft(sites=f"{header};latitude;longitude\nHospital Ipê;-8.05;-34.9\nHospital Sol;-8.02;-34.93\n")
    assert [site["name"] for site in sites.check().sites] == ["Hospital Ipê", "Hospital Sol"]


def test_x_and_y_are_degrees_km_or_a_question(draft):
    def sites(*points):
        return draft(sites="id,X,Y\n" + "".join(f"S{n},{x},{y}\n" for n, (x, y) in enumerate(points)))

    city = sites((-1.5, 52.4), (-1.45, 52.45))
    assert [(site["latitude"], site["longitude"]) for site in city.check().sites] == [(52.4, -1.5), (52.45, -1.45)]
    assert [site["y"] for site in city.with_meaning("sites", "X", "x").check().sites] == [52.4, 52.45]
    assert not questions(sites((0, 0), (12.5, 30.5), (40, 7)))
    country = sites((29.01, 41.02), (32.85, 39.93), (35.3, 37.1))
    [question] = questions(country)
    assert country.with_fix(question, question.fixes[0]).check().case.sites[1].latitude == 39.93


def test_capacity_may_be_beds(draft):
    sites = draft(sites="id,latitude,longitude,wards,capacity\nA,41,29,18,420\nB,41.1,29.1,4,90\n")
    [question] = questions(sites)
    beds, units = (sites.with_fix(question, fix).check().case for fix in question.fixes[:2])
    assert (beds.sites[0].size, beds.sites[0].capacity) == (420, None)
    assert not questions(Draft.from_files([("saved.xlsx", case_workbook(units))]))
    assert units.sites[0].capacity == 420
