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
    standort id, krankenhaus id, código cnes, co cnes, código unidade, código estabelecimento,
    código establecimiento, código centro, clues, id hospital, id centro, id unidade, cod""")
ID = (*_CODES, *_words("site, no, nr, sr no, sıra no, nummer, número"))
NAME = _words("""site name, hospital name, facility name, blood bank name, organisation name, organization name,
    hospital, facility, ad, adı, isim, hastane adı, kurum adı, hastane, nombre, nom, nome, bezeichnung, hospital adı,
    tesis adı, sağlık tesisi adı, kurum, tesis, nombre del hospital, nombre hospital, nombre del centro,
    nombre del establecimiento, establecimiento, nom de l'hôpital, nom de l'établissement, nom du site, établissement,
    hôpital, raison sociale, nome do hospital, nome fantasia, nome do estabelecimento, estabelecimento, krankenhaus,
    krankenhausname, klinik, klinikname, einrichtung, standort, standortname, institution, institution name,
    nome oficial, nombre oficial, official name, nome da unidade, unidade de saúde, unidad de salud,
    nombre de la unidad, unidad médica, centro de salud, no fantasia, razão social, razón social, denominación,
    denominação, designação, instituição, institución, unidade, unidad""")
BARE_NAME = _words("name, ad, adı, isim, nombre, nom, nome")
# A bare "id" comes last: beside a hospital column it numbers the rows.
SITE = (
    *_CODES,
    *(name for name in NAME if name not in (*BARE_NAME, "unidade", "unidad")),
    *_words("requesting hospital, ordering hospital, receiving hospital, hospital solicitante, isteyen hastane"),
    *_words("issued to, delivered to, sent to, ship to"),
    *BARE_NAME,
    *_words("sitio, centro, local, id"),
)
ROLE = _words("site role, site type, type, kind, rol, tür, tip, tipo, typ, rolle, função, papel, görev")
LATITUDE = _words("lat, enlem, latitud, breitengrad, breite, geographische breite, lat dd, gps lat, gps latitude")
LATITUDE += _words("nu latitude, latitud decimal, latitude decimal, decimal latitude")
LONGITUDE = _words("""lon, lng, long, boylam, longitud, längengrad, laengengrad, länge, laenge, geographische länge,
    long dd, gps lon, gps longitude, nu longitude, longitud decimal, longitude decimal, decimal longitude""")
X = _words("point x, x coord, x coordinate, coordenada x, x koordinatı, x koordinate")
Y = _words("point y, y coord, y coordinate, coordenada y, y koordinatı, y koordinate")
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
    produkt, blood component, component name, product type, component type, kan ürünü, ürün adı, bileşen, componente,
    hemocomponente, componente sanguíneo, composant, produit sanguin, psl, blutprodukt, präparat""")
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
    data, datum, ausgabedatum, issued on, timestamp, datetime, day, day number, gün, día, jour, tag, week starting,
    week ending, fecha de salida, fecha de entrega, fecha de envío, data de saída, data de entrega, data de envio,
    data de distribuição, date de délivrance, date de livraison, date de sortie, lieferdatum, dt saída""")
DAY = _words("day, gün, día, jour, tag")
MONTH = _words("month, ay, mes, mois, monat, year month")
YEAR = _words("year, yıl, año, année, jahr")
PERIODS = YEAR + _words("fy, quarter, period, week, çeyrek, dönem, hafta, trimestre, semana, semaine, quartal, woche")
# Beside a history's own columns, these are worked out from them.
DERIVED = _words("""average, avg, mean, week, weekday, ortalama, hafta, promedio, media, semana, moyenne, semaine,
    durchschnitt, woche""")
UNITS = _words("""units issued, units used, issued, used, quantity, qty, usage, use, issues, count, amount, bags,
    adet, miktar, ünite, ünite sayısı, kullanım, unidades, cantidad, unités, quantité, quantidade, bolsas, poches,
    einheiten, menge, anzahl, verbrauch, units ordered, units requested, quantity ordered, quantity requested,
    qty ordered, qty requested, quantity issued, qty issued, number of units, no of units, units in stock, on hand,
    cantidad solicitada, unidades solicitadas, quantidade solicitada, qtd, qtde, cant, número de bolsas,
    número de unidades, istenen miktar, quantité demandée, qté, bestellmenge""")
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
    "oldest_first": _words("oldest, fifo, fefo"),
    "newest_first": _words("newest, freshest, freshest first, lifo"),
    "depot": _words("depo, depósito, warehouse, lager"),
}
TOTALS = _words("""total, totals, grand total, subtotal, sum, toplam, genel toplam, ara toplam, summe, gesamt,
    gesamtsumme, insgesamt, total general, total geral, somme, suma, soma""")

VEHICLE = ("vehicle", "van", "plate", "name", "araç", "plaka", "vehículo", "véhicule", "veículo", "fahrzeug")
AGE = ("age days", "age in days", "yaş", "edad", "âge", "idade", "alter")
ORDER_ID = _words("""order, order id, order no, order number, sipariş no, pedido, commande, bestellung, request id,
    request no, istem no, número de pedido, no pedido, id pedido, bestellnummer""")
SHIFT = ("vardiya", "turno", "équipe", "schicht")
URGENT = ("emergency", "acil", "urgente", "urgence", "dringend")
IRRADIATED = ("irradiation", "ışınlanmış", "ışınlı", "irradiado", "irradié", "bestrahlt")
PRIORITY = ("öncelik", "prioridad", "priorité", "prioridade", "priorität")
ORDERS_TABLE = ("order", "siparişler", "sipariş", "pedidos", "commandes", "bestellungen")
LEAVES = ("leaves", "leaves at", "departs", "departure", "ready at", "çıkış", "salida", "départ", "abfahrt")
BACK = ("back by", "due back", "return", "available until", "dönüş", "regreso", "retour", "rückkehr")
RESERVE = ("reserved", "urgent reserve", "rezerv", "yedek", "reserva")

# Headers of columns that a step of reading works into the table's own. Most need fitting values as well.
BLOOD_GROUP = _words("""blood group, blood type, bloodgroup, abo rh, abo rhd, abo d, aborh, kan grubu, grupo sanguíneo,
    tipo sanguíneo, tipo de sangre, tipagem, groupe sanguin, blutgruppe""")
GROUP = (*BLOOD_GROUP, *_words("group, grp, bg, grup, grubu, grupo, groupe, gruppe, gs"))
ABO = _words("abo, ab0, abo group, abo type, grupo abo, groupe abo")
RH = _words("rh, rhd, rhesus, rh factor, rh type, rh group, factor rh, fator rh, rh faktörü, rhesusfaktor")
URGENCY = _words("urgency, stat, aciliyet, urgencia, dringlichkeit, notfall, emergencia")
RANK = _words("rank, ranking, priority rank, priority order, öncelik sırası, orden de prioridad, rango, rang")
RANK += _words("rangfolge, ordre de priorité, ordem de prioridade")
IN_STOCK = _words("""stock, in stock, inventory, balance, available, units available, stok, mevcut, stok miktarı,
    stok adedi, existencias, disponibles, estoque, saldo, en stock, bestand, lagerbestand""")
VANS = _words("vans, vehicles, fleet, furgonetas, vehículos, veículos, viaturas, véhicules, fahrzeuge, araç")
HIGHEST = _words("highest, high, first, top, most, yüksek, alta, máxima, mayor, maior, haute, höchste")
STATUS = _words("""status, order status, unit status, stock status, vehicle status, state, durum, durumu,
    sipariş durumu, estado, estatus, estado del pedido, situación, situação, statut, état, zustand""")
WITHDRAWN = _words("""cancelled, canceled, void, deleted, active, quarantine, quarantined, hold, out of service, iptal,
    cancelado, anulado, annulé, storniert, gesperrt""")
MOVEMENT = _words("""transaction, transaction type, movement, movement type, fate, disposition, işlem, işlem türü,
    hareket, hareket türü, movimiento, tipo de movimiento, movimento, tipo de movimento, mouvement, bewegung,
    bewegungsart, vorgang""")
INDICATOR = _words("indicator, data element, measure, metric, gösterge, indicador, indicateur, indikator, kennzahl")
PERIOD = _words("per, period, period type, frequency, basis, dönem, periyot, período, por, période, par, zeitraum, pro")
UNIT = _words("unit, uom, unit of measure, birim, unidad, unidade, unidad de medida, unidade de medida, unité, einheit")
EXPIRY = _words("""expiry, expires, expiry date, expiration, expiration date, exp, exp date, use by, best before,
    outdate, skt, miat, son kullanma, son kullanma tarihi, caducidad, fecha de caducidad, vencimiento,
    fecha de vencimiento, validade, data de validade, vencimento, péremption, date de péremption, verfall,
    verfallsdatum, haltbar bis""")
NEEDED_BY = _words("""needed by, need by, required by, due, due by, due time, due date, deliver by, delivery time,
    time required, time needed, date required, date needed, needed at, required at, latest, deadline, teslim saati,
    en geç, hora límite, hora de entrega, fecha límite, prazo, heure limite, heure de livraison, échéance, benötigt bis,
    lieferzeit, spätestens, frist""")
DUE = _words("""by, before, until, due, need, needed, required, deadline, latest, delivery, teslim, teslimat, kadar,
    geç, gereken, límite, entrega, entregar, antes, hasta, até, necesario, necessário, livraison, livrer, avant,
    souhaitée, bis, lieferung, liefertermin, termin, benötigt""")
"""Words that make a column of an order's clock times its deadline."""
LOCATION = _words("""location, storage location, current location, place, held at, stored at, where, konum, yer, depo,
    ubicación, almacén, localização, emplacement, lieu, lagerort, ort""")
SOURCE = _words("""from, source, origin, supplier, collected, collection, issuing, kaynak, origen, origem, proveedor,
    fornecedor, origine, fournisseur, herkunft, lieferant""")
ISSUED = _words("issue, issued, dispatched, shipped, çıkış, salida, saída, délivrance, sortie, ausgabe")
COUNT = _words("""count, n, number, quantity, qty, how many, number of vans, number of vehicles, no of vehicles, vans,
    vehicles, adet, sayı, araç sayısı, cantidad, quantidade, qtd, nombre de véhicules, quantité, anzahl, nombre, nb,
    qté, qtde, cant, araç adedi, stück, stückzahl, menge, anzahl fahrzeuge, número de vehículos, número de veículos,
    unidades, units, fleet size, no of vans""")
AVAILABLE = _words("""available, availability, in service, active, operational, müsait, uygun, aktif, disponible,
    disponibilidad, disponível, activo, ativo, en service, in use, kullanımda, faal,
    verfügbar, einsatzbereit""")
SHIFT_START = _words("""shift start, start, starts, start time, from, başlangıç, vardiya başlangıcı, mesai başlangıcı,
    inicio, hora de inicio, inicio del turno, début, heure de début, beginn, schichtbeginn, von,
    on duty, başlama, dienstbeginn, arbeitsbeginn, desde, entrada""")
SHIFT_END = _words("""shift end, end, ends, end time, finish, until, to, bitiş, vardiya bitişi, mesai bitişi, fin, fim,
    hora de fin, fin del turno, fim do turno, término, heure de fin, ende, schichtende, bis, off duty,
    dienstende, arbeitsende, hasta, até""")
SHIFT_HOURS = _words("""shift, shift hours, hours, working hours, shift length, vardiya, mesai, çalışma saatleri, turno,
    horario, horaires, schicht, arbeitszeit""")
PRODUCT_CODE = _words("""product code, component code, product description, item, ürün kodu, código del producto,
    código do produto, code produit, produktcode""")
PART_OF_QUANTITY = _words("""units, quantity, qty, delivered, issued, sent, supplied, outstanding, remaining, allocated,
    returned, reserved, expired, crossmatched, miktar, kalan, cantidad, entregadas, quantidade, entregues, quantité,
    menge, geliefert, pack size, per pack, per box""")

# Words in the headers of columns that never stop a run: free text, and what only describes a row.
REMARKS = _words("""note, notes, comment, comments, remark, remarks, memo, notlar, açıklama, nota, notas, observación,
    observaciones, comentario, comentarios, observação, observações, obs, remarque, remarques, commentaire, bemerkung,
    bemerkungen, kommentar, notiz""")
FREE_TEXT = REMARKS + _words("""address, street, postcode, zip, phone, telephone, tel, mobile, fax, email, e mail,
    contact, adres, telefon, dirección, teléfono, endereço, telefone, adresse, téléphone, anschrift""")
DESCRIPTIVE = _words("""unit number, bag number, pack number, serial, barcode, din, donation, batch, lot, segment, isbt,
    ward, department, dept, specialty, speciality, room, bed, clinician, doctor, physician, consultant, nurse,
    technician, tech, operator, user, staff, driver, courier, requester, requested by, ordered by, issued by,
    entered by, checked by, approved by, created, entered, updated, modified, printed, exported, placed, ordered,
    order date, order time, request date, request time, issue time, issue date, time issued, issued at, stock date,
    report date, as of, collected, collection, bled, drawn, prepared, fridge, freezer, shelf, rack, storage,
    temperature, temp, price, cost, invoice, supplier, manufacturer, make, model, fuel, plate, registration, region,
    district, city, county, weekday, indication, reason, cmv, kell, hbs, phenotype, anticoagulant, servis, bölüm,
    doktor, hekim, kullanıcı, personel, şoför, sürücü, barkod, dolap, raf, fiyat, bağış, sipariş tarihi, istem tarihi,
    istem saati, çıkış saati, servicio, sala, médico, usuario, conductor, lote, donación, extracción, nevera, precio,
    fecha de pedido, hora de pedido, hora de salida, número de bolsa, número de unidad, setor, enfermaria, leito,
    motorista, doação, coleta, geladeira, preço, hora de saída, service, médecin, prescripteur, chauffeur, prélèvement,
    prix, numéro de poche, station, abteilung, arzt, fahrer, charge, konservennummer, entnahme, entnahmedatum,
    kühlschrank, preis, bestelldatum, bestellzeit, refrigerated, cooled, gps""")
NUMBERING = _words("id, no, nr, num, ref, reference, code, row, line, kodu, numarası, código")
TELLING = (*STATUS, *URGENCY, *PRIORITY, *BLOOD_GROUP, *ABO, *EXPIRY, *MOVEMENT, *WITHDRAWN, *INDICATOR)
TELLING += _words("priority, urgent, irradiated, level, units, quantity, qty, vans, vehicles, shift, needed, required")
"""Words that make a header matter although it also has a descriptive one, as in "Status code"."""

IDENTITY = _words("""first name, last name, given name, family name, sex, gender, national id, social security number,
    medical record number, medical record no, nhs number, nhs no, chi number, encounter, admission no, soyad, soyadı,
    ad soyad, adı soyadı, tc, tc no, tc kimlik, tc kimlik no, kimlik no, protokol no, doğum tarihi, cinsiyet, tanı,
    apellido, apellidos, nombre y apellidos, fecha de nacimiento, sexo, historia clínica, nhc, cédula, sobrenome,
    data de nascimento, nascimento, prontuário, cns, nome da mãe, prénom, nom de naissance, date de naissance, sexe,
    ipp, nir, diagnostic, vorname, nachname, geburtsdatum, geschlecht, fallnummer, versichertennummer, geb datum,
    reserved for, crossmatched for, transfused to, no historia, n historia, número historia, diagnose""")
"""Headers that are about a patient or a donor without saying so."""
