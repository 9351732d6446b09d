"""Other words for tables, columns and choices. Case, accents, spaces and punctuation do not matter.

The likeliest comes first: it wins when a file has several. No word here may imply another unit
(daily demand, miles, hours), since that would be misread without a sign.
"""


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(","))


_CODES = _words("""site id, hospital id, facility id, site code, hospital code, facility code, code, kod, kodu,
    hastane kodu, kurum kodu, código, identifier, organisation id, organisation code, site no, hospital no,
    facility no, facility number, hospital number, ods code, tesis kodu, hastane no, kurum no, identificador,
    código del hospital, código hospital, código do hospital, cnes, identifiant, code établissement, finess, kennung,
    standort id, krankenhaus id""")
ID = (*_CODES, *_words("site, no, nr, sr no, sıra no, nummer, número"))
NAME = _words("""site name, hospital name, facility name, blood bank name, organisation name, organization name,
    hospital, facility, ad, adı, isim, hastane adı, kurum adı, hastane, nombre, nom, nome, bezeichnung, hospital adı,
    tesis adı, sağlık tesisi adı, kurum, tesis, nombre del hospital, nombre hospital, nombre del centro,
    nombre del establecimiento, establecimiento, nom de l'hôpital, nom de l'établissement, nom du site, établissement,
    hôpital, raison sociale, nome do hospital, nome fantasia, nome do estabelecimento, estabelecimento, krankenhaus,
    krankenhausname, klinik, klinikname, einrichtung, standort, standortname, institution, institution name""")
# A bare "id" comes last: beside a hospital column it numbers the rows.
SITE = (*_CODES, "name", *NAME, "sitio", "centro", "local", "id")
ROLE = _words("site role, site type, type, kind, rol, tür, tip, tipo, typ, rolle, função, papel, görev")
LATITUDE = _words("lat, enlem, latitud, breitengrad, breite, geographische breite, lat dd, gps lat, gps latitude")
LONGITUDE = _words("""lon, lng, long, boylam, longitud, längengrad, laengengrad, länge, laenge, geographische länge,
    long dd, gps lon, gps longitude""")
POSITION = _words("""coordinates, coords, position, location, gps, gps coordinates, geolocation, geometry, geom, wkt,
    geo point, geo point 2d, lat lon, lat long, lat lng, latitude longitude, enlem boylam, koordinat, koordinatlar,
    konum, coordenadas, ubicación, coordonnées, localisation, localização, koordinaten""")
POSITION_EAST_FIRST = _words("lon lat, long lat, lng lat, longitude latitude, boylam enlem")
DEMAND = _words("""weekly demand, demand per week, demand a week, mean demand, average demand, units per week,
    units a week, weekly units, weekly use, talep, haftalık talep, demanda, demande, bedarf, nachfrage, weekly usage,
    haftalık kullanım, haftalık ihtiyaç, demanda semanal, consumo semanal, procura, procura semanal,
    demande hebdomadaire, consommation hebdomadaire, wochenbedarf, wöchentlicher bedarf, bedarf pro woche,
    wöchentliche nachfrage""")
DEVIATION = _words("""sd, std, stdev, std dev, standard deviation, demand std, demand deviation, deviation, weekly sd,
    standart sapma, sapma, desviación, desviación estándar, desviación típica, talep sapması, écart type,
    desvio padrão, standardabweichung""")
WEEKLY_SUPPLY = _words("""supply per week, supply a week, weekly collections, weekly collection, collections per week,
    haftalık arz, haftalık tedarik, suministro semanal, oferta semanal, offre hebdomadaire, wochenangebot""")
# A header such as "supplier" could be a pin or today's practice, so each of these says which.
SUPPLIED_BY = _words("must be supplied by, pinned centre, pinned center, required centre, required center")
CURRENT_CENTRE = _words("""current center, current blood centre, current blood center, current supplier,
    currently supplied by, centre today, center today, today's centre, today's center, mevcut merkez, centro actual,
    centro atual, centre actuel, aktuelles zentrum""")
PRODUCT = _words("""product, product id, product name, blood product, component, ürün, producto, produit, produto,
    produkt""")
COMPONENTS = {
    "red cells": _words("""rbc, rbcs, prbc, rcc, red, erythrocytes, es, eritrosit, hematíes, rojos, cgr, rouges,
        hemácias, eritrócitos, ek, erythrozyten, erythrozytenkonzentrate"""),
    "platelets": _words("""plt, platelet, platelets, thrombocytes, trombosit, plaquetas, plaquettes, tk, thrombozyten,
        thrombozytenkonzentrate"""),
    "plasma": _words("ffp, plasma, tdp, plazma, pfc, gfp"),
    "cryoprecipitate": _words("cryo, cryoprecipitate, kriyo, kriyopresipitat, crioprecipitado"),
    "granulocytes": _words("granulocytes, granülosit"),
    "whole blood": _words("wb, whole, tam, vollblut"),
}
PRODUCT_KINDS = {"apheresis": _words("aph, apheresis, aferez, aféresis"), "pooled": _words("pooled, havuz")}
PRODUCT_NAME_PARTS = _words("""blood, cell, cells, packed, fresh, frozen, concentrate, concentrates, kan, taze,
    donmuş, süspansiyonu, glóbulos, concentrado, fresco, congelado, de, globules, concentré, frais, congelé""")
SIZE = _words("""beds, bed count, number of beds, no of beds, total beds, num beds, bed capacity, cap beds,
    staffed beds, licensed beds, yatak, yatak sayısı, yatak kapasitesi, camas, número de camas, lits, nombre de lits,
    leitos, número de leitos, betten, bettenzahl, anzahl betten, planbetten, büyüklük, tamaño, taille, größe""")
ADDRESS = _words("""full address, street address, adres, açık adres, dirección, domicilio, adresse, endereço, morada,
    anschrift, address 1, address line 1, street""")
DATE = _words("""issue date, date issued, date of issue, transfusion date, delivery date, tarih, çıkış tarihi, fecha,
    data, datum, ausgabedatum, timestamp, datetime, day, day number, gün, día, jour, tag, week starting,
    week ending""")
DAY = _words("day, gün, día, jour, tag")
MONTH = _words("month, ay, mes, mois, monat, year month")
YEAR = _words("year, yıl, año, année, jahr")
PERIODS = YEAR + _words("fy, quarter, period, week, çeyrek, dönem, hafta, trimestre, semana, semaine, quartal, woche")
# Beside a history's own columns, these are worked out from them.
DERIVED = _words("""average, avg, mean, week, weekday, ortalama, hafta, promedio, media, semana, moyenne, semaine,
    durchschnitt, woche""")
UNITS = _words("""units issued, units used, issued, used, quantity, qty, usage, use, issues, count, amount, bags,
    adet, miktar, ünite, ünite sayısı, kullanım, unidades, cantidad, unités, quantité, quantidade, bolsas, poches,
    einheiten, menge, anzahl, verbrauch""")
FROM = _words("origin, from id, from site, source, start, nereden, origen, origine, origem, von, desde, de, départ")
TO = _words("destination, to id, to site, target, end, nereye, destino, nach, hasta, vers, para, arrivée, ziel")
KM = _words("distance, distance km, kilometres, kilometers, mesafe, distancia, entfernung, distanz, value")
MINUTES = _words("""time, min, mins, duration, travel time, süre, dakika, minutos, minuten, tiempo, durée, temps,
    tempo, fahrzeit, dauer, value""")
SETTING = _words("parameter, name, key, ayar, parametre, parámetro, einstellung")
VALUE = _words("değer, valor, valeur, wert")

HISTORY_TABLE = _words("history, demand history, usage, geçmiş, historial, historique, histórico, verlauf")
SITES_TABLE = _words("site, hospitals, facilities, locations, hastaneler, hospitales, hôpitaux, hospitais, standorte")
DISTANCES_TABLE = _words("distance, km, mesafe, mesafeler, distancias, entfernungen")
TIMES_TABLE = _words("time, minutes, durations, süre, süreler, tiempos, fahrzeiten")
SETTINGS_TABLE = _words("setting, parameters, ayarlar, parametreler, parámetros, paramètres, einstellungen")

YES = _words("yes, y, true, t, 1, on, x, ✓, evet, var, doğru, sí, oui, vrai, sim, ja, wahr, verdadero, verdadeiro")
NO = _words("no, n, false, f, 0, off, hayır, yok, yanlış, non, faux, não, nein, falsch, falso")
CHOICES = {
    "centre": _words("""center, blood centre, blood center, regional centre, regional center, merkez, kan merkezi,
        centro, zentrum, zentrale"""),
    "hospital": _words("hastane, hôpital, krankenhaus"),
    "depot": _words("depo, depósito, warehouse, lager"),
}
TOTALS = _words("""total, totals, grand total, subtotal, sum, toplam, genel toplam, ara toplam, summe, gesamt,
    gesamtsumme, insgesamt, total general, total geral, somme, suma, soma""")

VEHICLE = ("vehicle", "van", "plate", "name", "araç", "plaka", "vehículo", "véhicule", "veículo", "fahrzeug")
AGE = ("age days", "age in days", "yaş", "edad", "âge", "idade", "alter")
ORDER_ID = ("order", "order id", "order no", "order number", "sipariş no", "pedido", "commande", "bestellung")
SHIFT = ("vardiya", "turno", "équipe", "schicht")
URGENT = ("emergency", "acil", "urgente", "urgence", "dringend")
IRRADIATED = ("irradiation", "ışınlanmış", "ışınlı", "irradiado", "irradié", "bestrahlt")
PRIORITY = ("öncelik", "prioridad", "priorité", "prioridade", "priorität")
ORDERS_TABLE = ("order", "siparişler", "sipariş", "pedidos", "commandes", "bestellungen")
LEAVES = ("leaves", "leaves at", "departs", "departure", "ready at", "çıkış", "salida", "départ", "abfahrt")
BACK = ("back by", "due back", "return", "available until", "dönüş", "regreso", "retour", "rückkehr")
RESERVE = ("reserved", "urgent reserve", "rezerv", "yedek", "reserva")
